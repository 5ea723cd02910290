"""Which roads each vehicle may use: its Profile and its size."""

from __future__ import annotations

from solvers.io.spreadsheets import words
from solvers.model.road_profiles import Mode, mode_of


def mode_named(text: str) -> Mode | None:
    """The way of travelling that a profile, a name or a type plainly says, in any language."""
    if words.light_vehicle.occur_in(text):
        return Mode.CAR
    lists = {
        Mode.BICYCLE: words.bicycle,
        Mode.LORRY: words.lorry,
        Mode.CAR: words.car,
        Mode.FOOT: words.on_foot,
    }
    return mode_of(text) or next((mode for mode, terms in lists.items() if terms.occur_in(text)), None)
