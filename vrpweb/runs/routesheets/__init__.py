"""Routes as people use them: the plot, each vehicle's stops, downloads and the print layout."""
