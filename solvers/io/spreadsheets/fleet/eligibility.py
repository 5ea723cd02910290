"""Which vehicles may serve each stop: by their skills, their names, or their depots."""

from __future__ import annotations

from collections.abc import Sequence

from solvers.io.spreadsheets.cells.grid import key_of
from solvers.io.spreadsheets.columns.vehicle_roles import skill_named
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.stops.stop_list import Stop, cite
from solvers.model.vehicles import Vehicle
from solvers.model.wording import listing


def needed_skills(
    nodes: Sequence[Stop], vehicles: Sequence[Vehicle], findings: Findings
) -> dict[int, list[str]]:
    """Spelled as the vehicles have them."""
    needs = {node: stop.skills for node, stop in enumerate(nodes) if stop.skills}
    if needs and not any(vehicle.skills for vehicle in vehicles):
        findings.warn("Stops need skills, but no vehicle lists any, so any vehicle may serve any stop.")
        return {}
    spellings = {
        skill_named(skill) or key_of(skill): skill for vehicle in vehicles for skill in vehicle.skills
    }
    spelled = {s: spellings.get(skill_named(s) or key_of(s)) for skills in needs.values() for s in skills}
    if lacking := [skill for skill, own in spelled.items() if own is None]:
        stops = [nodes[node] for node, skills in needs.items() if set(skills) & set(lacking)]
        findings.warn(
            f"No vehicle has {listing([*map(quoted, lacking)], 4)}, so none can serve {cite(stops, 3)}."
        )
    return {node: [spelled[skill] or skill for skill in skills] for node, skills in needs.items()}


def one_spelling(skills: Sequence[Sequence[str]]) -> list[list[str]]:
    """ "Crane" on one vehicle and "crane" on another are the same skill."""
    first: dict[str, str] = {}
    return [[first.setdefault(skill_named(skill) or key_of(skill), skill) for skill in own] for own in skills]


def allowed_vehicles(
    nodes: Sequence[Stop],
    depots: int,
    vehicles: Sequence[Vehicle],
    labels: Sequence[set[str]],
    findings: Findings,
) -> dict[int, set[int]]:
    """Without a list of vehicles, each depot has one kind."""
    ends = [{vehicle.start, vehicle.end} for vehicle in vehicles] or [{depot} for depot in range(depots)]
    of_depots = [
        {key_of(key) for node in own if node is not None for key in (nodes[node].id, nodes[node].name)}
        for own in ends
    ]
    every_depot = {key_of(key) for depot in nodes[:depots] for key in (depot.id, depot.name)}
    if not labels and any(stop.allowed for stop in nodes):
        findings.warn(
            "Stops name the vehicles allowed, but there is no list of vehicles, so any may serve them."
        )
    allowed = {}
    for node, stop in enumerate(nodes[depots:], depots):
        barred = {key_of(name) for name in stop.barred}
        kinds = {kind for kind in range(len(ends)) if not (labels and labels[kind] & barred)}
        for name in barred - set().union(*labels):
            findings.warn(f"Stops bar the vehicle {quoted(name)}, which is not in this plan.")
        for names, known, what in (
            (stop.allowed if labels else (), labels, "vehicle"),
            (stop.served_from, of_depots, "depot"),
        ):
            if not names:
                continue
            keys = {key_of(name) for name in names} | {key_of(", ".join(names))}
            kinds &= {kind for kind, own in enumerate(known) if own & keys}
            unknown = [
                n
                for n in names
                if not any(key_of(n) in own for own in known) and key_of(n) not in every_depot
            ]
            if unknown and not kinds:
                cure = "Write its name as in the list; one of several alike needs a row of its own there."
                findings.fault(stop.source, f"there is no {what} {quoted(unknown[0])}. {cure}", stop.row)
            elif unknown and not any(key_of(", ".join(names)) in own for own in known):
                findings.warn(f"Stops allow the {what} {quoted(unknown[0])}, which is not in this plan.")
        if len(kinds) < len(ends):
            allowed[node] = kinds
    return allowed
