"""Bytes as a release stored them. Never write one again: a new format gets a new file."""

from pathlib import Path

STORED = Path(__file__).parent
