"""Solutions as VRPLIB `.sol` and TSPLIB `.tour` files."""

from __future__ import annotations

import re

from solvers.io.benchmarks.keywords import entries
from solvers.io.benchmarks.numbers import whole_number
from solvers.io.text import at_line, decode, tidy
from solvers.io.vroom import read_answer
from solvers.model.errors import InputError
from solvers.model.problem import Problem
from solvers.model.solution import Part, Solution, renumbered
from solvers.model.vehicles import MAX_VEHICLES, by_vehicle

_ROUTE = re.compile(r"\s*Route\s*(?:#\s*(\d{1,9})|#?\s*\d*)\s*:(.*)", re.IGNORECASE)
_ROUTE_LIKE = re.compile(r"\s*(?:Route\s*#?\s*\d|\d+\s+\d+[\d\s]*$)", re.IGNORECASE)
_BRACKETS, _DASH = re.compile(r"\s?\(\s?([^\s()]*)\s?\)"), re.compile(r"\s[-\u2013]\s")
_PART = re.compile(r"(\d+)\((\d+(?:\.\d+)?(?:e[-+]?\d{1,2})?)\)")
_COST = re.compile(r"^[ \t]*Cost\b", re.IGNORECASE | re.MULTILINE)
_TOUR = re.compile(r"^[ \t]*TOUR_SECTION", re.IGNORECASE | re.MULTILINE)


def read_routes(data: bytes, filename: str, problem: Problem) -> list[list[int]]:
    """The routes in a solution file. Any cost in the file is ignored, as `verify` computes its own."""
    text = tidy(decode(data, filename))
    if text.lstrip().startswith("{"):
        return renumbered(problem, read_answer(text, filename, problem))
    read = _read_tour if _TOUR.search(text) else _read_sol
    return renumbered(problem, read(text, filename, problem))


def write_sol(solution: Solution) -> str:
    """The text of a `.sol` file.

    In a fleet, route k is vehicle k's and may be empty, and a depot within it is a reload. A part of an
    order has its amount in brackets.
    """
    return sol_text(solution.as_lists(), solution.cost)


def sol_text(routes: list[list[int]], cost: float) -> str:
    lines = [" ".join([f"Route #{k}:", *map(_written, stops)]) for k, stops in enumerate(routes, 1)]
    return "\n".join([*lines, f"Cost {cost:.4f}".rstrip("0").rstrip("."), ""])


def _written(stop: int) -> str:
    return f"{stop:d}({stop.amount:.12g})" if isinstance(stop, Part) else str(stop)


def write_tour(problem: Problem, solution: Solution) -> str:
    """The text of a `.tour` file. As in LKH, each further route starts at a copy of the depot."""
    require_one_vehicle_type(problem)
    numbers = _node_numbers(problem)
    tour: list[int] = []
    for index, route in enumerate(solution.routes):
        tour += [max(numbers) + index if index else numbers[0], *(numbers[c] for c in route.customers)]
    tour = tour or [numbers[0]]
    name = " ".join(problem.name.split())
    head = [f"NAME : {name}", f"COMMENT : Length = {solution.distance:.12g}", "TYPE : TOUR"]
    return "\n".join([*head, f"DIMENSION : {len(tour)}", "TOUR_SECTION", *map(str, tour), "-1", "EOF", ""])


def require_one_vehicle_type(problem: Problem) -> None:
    if problem.vehicles or problem.depots > 1:
        raise InputError("A tour cannot say which vehicle drives each route. Use a .sol file.")
    if problem.splittable:
        raise InputError("A tour cannot give the amounts of split orders. Use a .sol file.")


def _stops(text: str, filename: str, line: int) -> list[int]:
    """A route's stops, such as "5 3(40) 8". The DIMACS challenge writes "0 - 5 ( 12 ) - 3 ( 40 ) - 0"."""
    stops: list[int] = []
    for word in _DASH.sub(" ", _BRACKETS.sub(r"(\1) ", text)).split() if "(" in text else text.split():
        part = _PART.fullmatch(word)
        stop = whole_number(part[1] if part else word, filename, line)
        stops.append(Part(stop, float(part[2])) if part else stop)
    return stops


def _read_sol(text: str, filename: str, problem: Problem) -> list[list[int]]:
    routes: list[list[int]] = []
    numbers: list[tuple[int, int]] = []
    for line, row in enumerate(text.split("\n"), 1):
        if match := _ROUTE.fullmatch(row):
            stops = _stops(match[2], filename, line)
            # Some solvers write the depot at either end.
            stops = stops[1:] if stops and 0 <= stops[0] < problem.depots else stops
            routes.append(stops[:-1] if stops and 0 <= stops[-1] < problem.depots else stops)
            numbers += [(line, int(match[1]))] if match[1] else []
        elif _ROUTE_LIKE.match(row):
            raise at_line(filename, line, 'a route is written on one line, as "Route #1: 5 3 8".')
    may_be_empty = problem.optional is not None or problem.rules.allow_unserved
    if not routes and problem.customers and not (may_be_empty and _COST.search(text)):
        raise InputError(
            f'{filename} holds no routes. Expected lines like "Route #1: 5 3 8", or a TOUR_SECTION.'
        )
    if not problem.vehicles and problem.depots == 1:
        return routes
    return _by_number(routes, numbers, filename) if len(numbers) == len(routes) else routes


def _by_number(routes: list[list[int]], numbers: list[tuple[int, int]], filename: str) -> list[list[int]]:
    """The routes indexed by vehicle. The file may leave out the empty ones."""
    first = min([1, *(number for _, number in numbers)])
    numbered: dict[int, list[int]] = {}
    for route, (line, number) in zip(routes, numbers, strict=True):
        if number > MAX_VEHICLES:
            raise at_line(filename, line, f"there is no vehicle {number}.")
        if numbered.setdefault(number - first, route) is not route:
            raise at_line(filename, line, f"vehicle {number} has a route already.")
    return by_vehicle(numbered)


def _read_tour(text: str, filename: str, problem: Problem) -> list[list[int]]:
    require_one_vehicle_type(problem)
    section = next((entry for entry in entries(text, filename) if entry.key == "TOUR_SECTION"), None)
    words = [(line, word) for line, row in section.rows() for word in row] if section else []
    listed = [(line, whole_number(word, filename, line)) for line, word in words]
    while listed and listed[-1][1] == -1:
        listed.pop()
    node_of = {number: node for node, number in enumerate(_node_numbers(problem))}
    last = max(node_of)
    depot_copies = range(last + 1, last + 1 + len(listed) - problem.size)
    tour = []
    for line, number in listed:
        if number not in node_of and number not in depot_copies:
            cause = (
                "the file holds more than one tour."
                if number == -1
                else f"the instance has no node {number}."
            )
            raise at_line(filename, line, cause)
        tour.append(node_of.get(number, 0))
    start = next((place for place, (_, number) in enumerate(listed) if node_of.get(number) == 0), None)
    if start is None:
        raise InputError(f"{filename}: the tour does not pass through node {problem.ids[0]}.")
    routes: list[list[int]] = []
    for node in tour[start:] + tour[:start]:
        if node:
            routes[-1].append(node)
        else:
            routes.append([])
    return [route for route in routes if route]


def _node_numbers(problem: Problem) -> list[int]:
    """Each node's number in a tour: its id if the ids are 1 to n, else its position from 1."""
    places = list(range(1, problem.size + 1))
    return [int(own) for own in problem.ids] if set(problem.ids) == set(map(str, places)) else places
