"""Real roads: an extract becomes a graph, which gives matrices and paths; addresses become points."""

from solvers.roads.backdrop import roads_within, simplified
from solvers.roads.doors import OUTSIDE_METRES
from solvers.roads.engines import EngineError, HttpEngine, Point
from solvers.roads.extract import (
    CREDIT,
    LICENCE_URL,
    MEGABYTE,
    MEMORY_FACTOR,
    check_extract,
    memory_needed,
    size_limit,
)
from solvers.roads.fleet import ferry_note, road_profiles, vehicles_on_roads
from solvers.roads.measuring import (
    Measured,
    Remark,
    check_measurable,
    holds_on_roads,
    inspect_stops,
    on_roads,
    places_of,
)
from solvers.roads.network import Box, RoadNetwork
from solvers.roads.prepared import (
    INDEX_VERSION,
    NO_ENGINE,
    BuildKilledError,
    PreparedMap,
    Report,
    build,
    cache_folder,
    engine_version,
    fill_once,
    layout,
)
from solvers.roads.progress import Progress

__all__ = [
    "CREDIT",
    "INDEX_VERSION",
    "LICENCE_URL",
    "MEGABYTE",
    "MEMORY_FACTOR",
    "NO_ENGINE",
    "OUTSIDE_METRES",
    "Box",
    "BuildKilledError",
    "EngineError",
    "HttpEngine",
    "Measured",
    "Point",
    "PreparedMap",
    "Progress",
    "Remark",
    "Report",
    "RoadNetwork",
    "build",
    "cache_folder",
    "check_extract",
    "check_measurable",
    "engine_version",
    "ferry_note",
    "fill_once",
    "holds_on_roads",
    "inspect_stops",
    "layout",
    "memory_needed",
    "on_roads",
    "places_of",
    "road_profiles",
    "roads_within",
    "simplified",
    "size_limit",
    "vehicles_on_roads",
]
