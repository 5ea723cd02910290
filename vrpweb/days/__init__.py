"""A date's orders, from planning them to their results."""
