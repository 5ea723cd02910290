"""Routes as pages, printouts and files, for runs and plans alike."""
