"""Runs as jobs: an `attempt` stores what the search finds, and a `supervisor` enforces its limits."""
