"""`--map`: distances, times and addresses from an OpenStreetMap extract."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from solvers.benchmarking.loading import Loaded
from solvers.cli.output import say
from solvers.model.data import Metric
from solvers.model.errors import InputError
from solvers.roads.addresses import Located, locate, open_gazetteer
from solvers.roads.engines import HttpEngine
from solvers.roads.extract import CREDIT, LICENCE_URL
from solvers.roads.measuring import holds_on_roads, on_roads, places_of
from solvers.roads.network import RoadNetwork
from solvers.roads.prepared import NO_ENGINE, TRAVEL_MODES, PreparedMap, engine_version, open_extract
from solvers.roads.progress import Progress

_SILENT_UP_TO = 500  # nodes, which are measured in a moment


def add_map_arguments(parser: ArgumentParser, *, required: bool = False) -> None:
    add = parser.add_argument_group("roads").add_argument
    about = "an OpenStreetMap extract, for roads and addresses; prepared once, then cached"
    add("--map", type=Path, metavar="FILE.osm.pbf", required=required, help=about)
    add("--travel", choices=TRAVEL_MODES, default=TRAVEL_MODES[0], help="default: %(default)s")


def prepared_map(args: Namespace) -> PreparedMap:
    return open_extract(args.map, args.travel, Progress())


def finder(args: Namespace) -> Callable[[str], Located]:
    """A geocoder for `--map`, which opens the map when it is first called."""
    gazetteer = cache(lambda: open_gazetteer(prepared_map(args).index))
    return lambda address: locate(address, gazetteer())


def with_roads(loaded: Loaded, args: Namespace, rows: Sequence[str] = ()) -> Loaded:
    problem = loaded.problem
    if not args.map:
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


def _network(args: Namespace) -> RoadNetwork:
    if engine_version():
        return prepared_map(args).network()
    if url := os.environ.get("VRPWEB_OSRM_URL"):
        return RoadNetwork(HttpEngine(url), index=prepared_map(args).index)
    raise InputError(NO_ENGINE)
