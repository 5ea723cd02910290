"""Past days planned again with another fleet, depot or rule. The answer is a report."""
