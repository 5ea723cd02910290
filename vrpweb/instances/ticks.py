"""Which columns drivers see. A planner's ticks decide by title, and the allow-list decides the rest."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from solvers import Problem
from solvers.io.spreadsheets import drivers_columns
from vrpweb.instances.models import TeamTicks

Ticks = Mapping[str, bool]
SKILLS = "Needs"  # the title under which sheets list a stop's skills


class Column(NamedTuple):
    title: str
    example: str
    is_shown: bool

    @property
    def key(self) -> str:
        return key_of(self.title)


def key_of(title: str) -> str:
    """A title normalised, as tomorrow's file may space or capitalise it differently."""
    return " ".join(title.replace("\0", "").casefold().split())


def columns_of(problem: Problem, ticks: Ticks) -> list[Column]:
    """The columns that a planner can show to drivers or hide from them."""
    usual = drivers_columns(problem.extras)
    skills = {SKILLS: [", ".join(sorted(own)) for own in problem.skills.values()]} if problem.skills else {}
    examples = {title: cells[problem.depots :] for title, cells in problem.extras.items()}
    return [
        Column(title, next(filter(None, cells), ""), ticks.get(key_of(title), title in usual))
        for title, cells in {**skills, **examples}.items()
    ]


def team_ticks(team_id: int) -> dict[str, bool]:
    return TeamTicks.objects.filter(team=team_id).values_list("column_ticks", flat=True).first() or {}
