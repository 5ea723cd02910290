"""Several names in one cell."""

from __future__ import annotations

import re
from functools import lru_cache

from solvers.io.spreadsheets.cells.grid import Cell, is_blank, text_of, unwrapped


@lru_cache(maxsize=4096)
def items_of(cell: Cell) -> tuple[str, ...]:
    """From "crane; cold", "crane, cold", "crane|cold" or "['crane', 'cold']"."""
    text = unwrapped(text_of(cell))
    separator = "[;\n]" if ";" in text else r"[,|/+\n，、；]"
    items = (item.strip(" []{}'\"") for item in re.split(separator, text))
    return () if is_blank(cell) else tuple(item for item in items if not is_blank(item))
