"""A team's traffic periods on its uploaded lists."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from solvers import Problem
from solvers.model import Traffic
from solvers.planning import weekdays_text
from vrpweb.accounts.models import Team


def with_team_traffic(
    team: Team, problem: Problem, day: dt.date | None, changes: Mapping[str, Any] | None
) -> dict[str, Any]:
    """An upload's changes of rules, with the periods of its weekday unless it or they say otherwise."""
    traffic = team.week.on(day) if day and problem.clock_times and not problem.rules.traffic else None
    return ({"traffic": traffic} if traffic else {}) | dict(changes or {})


def offers(team: Team, day: dt.date | None = None) -> list[tuple[str, Traffic]]:
    """The team's periods for that date, or else each set of them, with the weekdays that have it."""
    weekdays = defaultdict(list)
    for weekday, traffic in enumerate(team.week.days):
        if traffic and (day is None or day.weekday() == weekday):
            weekdays[traffic].append(weekday)
    return [(weekdays_text(own), traffic) for traffic, own in weekdays.items()]


def traffic_notes(team: Team, problem: Problem, day: dt.date | None, changes: Mapping[str, Any]) -> list[str]:
    """What the API says of the team's periods for a list, before `changes` are made to its rules."""
    own = "; ".join(f"{days}: {traffic}" for days, traffic in offers(team, day))
    if not own or "traffic" in changes or problem.rules.traffic or not problem.clock_times:
        return []
    if day:
        return [f"Your team's traffic periods apply ({own})."]
    return [
        f"The list has no date, so your team's traffic does not apply ({own}). Give it as the rule traffic."
    ]
