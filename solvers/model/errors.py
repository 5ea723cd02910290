"""Errors whose message is written for the person who will read it."""

from __future__ import annotations


class InputError(ValueError):
    """A file, rule or parameter cannot be used. The message names the place, the cause and the cure."""


class UnsupportedError(InputError):
    """The algorithm does not handle this problem's rules or size."""
