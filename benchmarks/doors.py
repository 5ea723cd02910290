"""How many addresses land on another street: python -m benchmarks.doors FOLDER

Every house of each NAME.osm.pbf in FOLDER is snapped twice: to its nearest road, and to its door. The judge
is OSRM's name for the road, against the house's own addr:street. Where FOLDER has NAME-stops.csv and
NAME-distance-m.csv, the stops' distances are compared with those.
"""

from __future__ import annotations

import argparse
import time
from collections import Counter
from pathlib import Path

import numpy as np
import osmium

from benchmarks.roads import beside, rows_of
from solvers import Metric, Problem
from solvers.roads.addresses.words import street_keys
from solvers.roads.doors import find_doors
from solvers.roads.engines import ChildEngine, Point
from solvers.roads.measuring import on_roads
from solvers.roads.prepared import GRAPH, TRAVEL_MODES, PreparedMap, open_extract
from solvers.roads.stretches import Stretches


def houses_of(extract: Path) -> dict[Point, tuple[str, str]]:
    houses = {}
    numbered = osmium.filter.KeyFilter("addr:housenumber")
    for found in osmium.FileProcessor(str(extract)).with_locations().with_filter(numbered):
        if isinstance(found, osmium.osm.Node | osmium.osm.Way) and "addr:street" in found.tags:
            nodes = [found] if isinstance(found, osmium.osm.Node) else found.nodes
            if points := {(node.lon, node.lat) for node in nodes if node.location.valid()}:
                lon, lat = np.mean(list(points), axis=0).tolist()
                houses[lon, lat] = found.tags["addr:street"], found.tags["addr:housenumber"]
    return houses


def tally(prepared: PreparedMap, points: list[Point], streets: list[str]) -> str:
    engine, stretches = ChildEngine(prepared.folder / GRAPH, prepared.graph_for), Stretches(prepared.index)
    roads = engine.ask("table", points, sources=[0])["destinations"]
    engine.close()
    counts: Counter[str] = Counter()
    for road, street in zip(roads, streets, strict=True):
        if street_keys(road["name"]).core != street_keys(street).core:
            counts["another street" if road["name"] else "a road without a name"] += 1
            counts["passing"] += bool(stretches.passing(road["location"]))
    shares = [f"{counts[on] / len(points):.1%} on {on}" for on in ("another street", "a road without a name")]
    return f"{', '.join(shares)}; {counts['passing']} of them on a motorway, ramp, bridge or tunnel"


def addresses(extract: Path, prepared: PreparedMap) -> None:
    houses = houses_of(extract)
    points, streets = list(houses), [street for street, _ in houses.values()]
    written = {"Address": [" ".join(address) for address in houses.values()]}
    problem = Problem.create(coords=points, metric=Metric.GREAT_CIRCLE, extras=written)
    with prepared.network() as network:
        started = time.process_time()
        doors = find_doors(problem, points, network)
    print(f"{extract.name}: {len(points):,} houses, {time.process_time() - started:.1f} s of CPU for doors")
    print(f"  nearest road: {tally(prepared, points, streets)}")
    print(f"  door:         {tally(prepared, doors.points, streets)}")


def reference(extract: Path, prepared: PreparedMap) -> None:
    points = [(float(row["lon"]), float(row["lat"])) for row in rows_of(beside(extract, "-stops.csv"))]
    with prepared.network() as network:
        problem, _ = on_roads(Problem.create(coords=points, metric=Metric.GREAT_CIRCLE), network)
    assert problem.matrix is not None
    ours = 1000 * problem.matrix[np.ix_(problem.locations, problem.locations)]
    theirs = np.genfromtxt(beside(extract, "-distance-m.csv"), delimiter=",")[1:, 1:]
    stays = np.array([own == problem.door(node) for node, own in enumerate(points)])
    print(
        f"  of {len(points)} bare positions, {np.flatnonzero(~stays).tolist()} leave the nearest road; "
        f"all legs together change by {ours.sum() / theirs.sum() - 1:+.3%}, and those between the "
        f"other stops by up to {np.abs(ours - theirs)[np.ix_(stays, stays)].max():.1f} m"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--travel", choices=TRAVEL_MODES, default="car")
    args = parser.parse_args()
    for extract in sorted(args.folder.glob("*.osm.pbf")):
        prepared = open_extract(extract, args.travel, lambda *_: None)
        addresses(extract, prepared)
        if args.travel == "car" and beside(extract, "-distance-m.csv").exists():
            reference(extract, prepared)


if __name__ == "__main__":
    main()
