"""`--map`: distances, times and addresses from an OpenStreetMap extract."""

from __future__ import annotations

import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from solvers.benchmarking.loading import Loaded
from solvers.cli.output import say
from solvers.model.data import Metric
from solvers.model.errors import InputError
from solvers.model.road_profiles import AVOIDABLE, Mode, RoadProfile
from solvers.model.solution import Solution
from solvers.roads.addresses import Located, locate, open_gazetteer
from solvers.roads.engines import HttpEngine
from solvers.roads.extract import CREDIT, LICENCE_URL
from solvers.roads.fleet import ferry_note, road_profiles
from solvers.roads.measuring import holds_on_roads, on_roads, places_of
from solvers.roads.network import RoadNetwork
from solvers.roads.prepared import NO_ENGINE, TRAVEL_MODES, PreparedMap, engine_version, open_extract
from solvers.roads.progress import Progress

_SILENT_UP_TO = 500  # nodes, which are measured in a moment


def add_map_arguments(parser: ArgumentParser, *, required: bool = False) -> None:
    add = parser.add_argument_group("roads").add_argument
    about = "an OpenStreetMap extract, for roads and addresses; prepared once, then cached"
    add("--map", type=Path, metavar="FILE.osm.pbf", required=required, help=about)
    add(
        "--travel",
        choices=TRAVEL_MODES,
        default=TRAVEL_MODES[0],
        help="of vehicles with no Profile; default: %(default)s",
    )
    if not required:
        add(
            "--avoid",
            type=_avoided,
            action="extend",
            default=[],
            metavar="KIND,KIND",
            help=", ".join(AVOIDABLE.values()),
        )


def _avoided(text: str) -> list[str]:
    kinds = {word: kind for kind, plural in AVOIDABLE.items() for word in (kind, plural)}
    try:
        return [kinds[word.strip().lower()] for word in text.split(",")]
    except KeyError as error:
        raise ArgumentTypeError(f"{error} is none of {', '.join(AVOIDABLE.values())}") from None


def prepared_map(args: Namespace) -> PreparedMap:
    if "prepared" not in args:  # opening it reads the whole file
        args.prepared = open_extract(args.map, args.travel, Progress())
    return args.prepared


def finder(args: Namespace) -> Callable[[str], Located]:
    """A geocoder for `--map`, which opens the map when it is first called."""
    gazetteer = cache(lambda: open_gazetteer(prepared_map(args).index))
    return lambda address: locate(address, gazetteer())


def with_roads(loaded: Loaded, args: Namespace, rows: Sequence[str] = ()) -> Loaded:
    problem = loaded.problem
    if not args.map:
        if args.avoid:
            raise InputError("Roads can be avoided only on a map. Add --map FILE.osm.pbf.")
        if problem.metric is Metric.GREAT_CIRCLE and not problem.matrices:
            say("Distances and times are along straight lines. For real roads, add --map FILE.osm.pbf.")
        return loaded
    places_of(problem)  # refuses planar coordinates before the map is prepared
    progress = Progress()
    report = (lambda share: progress(share, "Measuring the roads")) if problem.size > _SILENT_UP_TO else None
    with _network(args) as network:
        measured = on_roads(problem, network, rows, report)
    say(f"Distances (km) and times are along the roads of {args.map.name}, {CREDIT}: {LICENCE_URL}")
    replaced = ["The map's distances and times replace the file's own."] if problem.matrices else []
    warnings = (*filter(holds_on_roads, loaded.warnings), *replaced, *measured.warnings)
    return replace(loaded, problem=measured.problem, best_known=None, recognition=None, warnings=warnings)


def with_ferries(loaded: Loaded, args: Namespace, solution: Solution | None) -> Loaded:
    """Adds a warning for each route that takes a ferry, and says it."""
    if not (args.map and solution) or solution.is_garbled:
        return loaded
    if not prepared_map(args).facts.get("has_ferries", True):
        return loaded
    problem, notes = loaded.problem, []
    profiles = road_profiles(problem, Mode(args.travel), args.avoid)
    with _network(args) as network:
        for profile in dict.fromkeys(profiles):
            routes = [r for r in solution.routes if profiles[problem.fleet.identify(r.vehicle)[0]] == profile]
            with network.of(profile) as own:
                for route in routes:
                    vehicle = problem.fleet[route.vehicle]
                    nodes = (node for node in (vehicle.start, *route.stops, vehicle.end) if node is not None)
                    if ferries := own.ferries([problem.door(node, vehicle.profile) for node in nodes]):
                        notes.append(ferry_note(problem.fleet.name(route.vehicle), ferries))
    for note in notes:
        say(note)
    return replace(loaded, warnings=(*loaded.warnings, *notes))


def _network(args: Namespace) -> RoadNetwork:
    if engine_version():
        return prepared_map(args).network(args.avoid)
    if url := os.environ.get("VRPWEB_OSRM_URL"):
        engine = HttpEngine(url).of(RoadProfile(Mode(args.travel)))
        return RoadNetwork(engine, index=prepared_map(args).index, avoid=args.avoid)
    raise InputError(NO_ENGINE)
