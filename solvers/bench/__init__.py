"""Runs algorithms over benchmark files and tabulates the gaps."""
