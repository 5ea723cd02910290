"""What a picture of an instance shows, and what its distances are."""

from __future__ import annotations

from solvers import Problem
from solvers.model import amount
from vrpweb.accounts.measures import measures_of
from vrpweb.maps.streets import Streets


def caption(problem: Problem, streets: Streets | None = None) -> str:
    traffic = problem.rules.traffic
    slowed = f" Traffic changes motor vehicles' driving times: {traffic.in_words}." if traffic else ""
    measured = streets.caption(problem) if streets else without_streets(problem)
    return (measured + slowed).strip()


def without_streets(problem: Problem) -> str:
    measures = measures_of(problem)
    unit = "miles" if measures.unit == "mi" else measures.unit or "units"
    speed = f"{amount(round(measures.shown(problem.rules.speed * 60), 1))} {unit} an hour"
    speed += (
        ", times each vehicle's speed factor" if any(v.speed_factor != 1 for v in problem.vehicles) else ""
    )
    has_speed = problem.clock_times and problem.distance_unit != "min" and problem.durations is None
    times = f" Times assume {speed}." if has_speed else ""
    if problem.coordinates == "geographic":
        return f"Distances are straight lines, not roads, so real trips are longer.{times}"
    if problem.positions is None:
        return f"There are no coordinates: places are drawn about as far apart as the matrix says.{times}"
    if problem.coordinates == "matrix":
        return f"Distances come from the matrix; the lines only join the stops.{times}"
    return f"Distances are straight lines.{times}" if problem.clock_times else ""
