"""Grids and tables of cells. Nothing here knows a word of any language."""
