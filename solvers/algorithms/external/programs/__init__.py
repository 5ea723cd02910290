"""Runs a registered program as an algorithm."""
