"""Finds algorithms by name: ours, the installed peers, other packages' plug-ins, and programs."""

from __future__ import annotations

import logging
from functools import cache
from importlib.metadata import (
    Distribution,
    EntryPoint,
    distribution,
    distributions,
    entry_points,
    packages_distributions,
)
from importlib.util import find_spec
from typing import Any

from solvers.model.errors import InputError
from solvers.runtime.algorithm import Algorithm
from solvers.runtime.programs import Registration, registrations

logger = logging.getLogger(__name__)

ENTRY_POINT_GROUP = "vrpweb.algorithms"
DEFAULT_ALGORITHM = "auto"
CONTROL = "sisr"  # what the papers' tuned presets add, on its own

# In the order they are offered and compiled.
BUILT_IN = {
    "auto": "solvers.algorithms.auto:AUTO",
    "hbmo-ovrp": "solvers.algorithms.papers.hbmo:HBMO_OVRP",
    "hbmo-cop": "solvers.algorithms.papers.hbmo:HBMO_COP",
    "bcia": "solvers.algorithms.papers.bcia:BCIA",
    "haco-rank": "solvers.algorithms.papers.haco_rank:HACO_RANK",
    "haco-pso": "solvers.algorithms.papers.haco_pso:HACO_PSO",
    "sisr": "solvers.algorithms.papers.sisr:SISR",
}

# name: (the package it needs, where it is defined)
PEERS = {
    "pyvrp": ("pyvrp", "solvers.algorithms.external.peers:PYVRP"),
    "vroom": ("vroom", "solvers.algorithms.external.peers:VROOM"),
    "hgs": ("hygese", "solvers.algorithms.external.peers:HGS"),
    "ortools": ("ortools", "solvers.algorithms.external.peers:ORTOOLS"),
    "lkh": ("elkai", "solvers.algorithms.external.peers:LKH"),
}


@cache
def _sources() -> dict[str, EntryPoint | Registration]:
    ours = BUILT_IN | {name: target for name, (package, target) in PEERS.items() if find_spec(package)}
    sources: dict[str, EntryPoint | Registration]
    sources = {name: EntryPoint(name, target, ENTRY_POINT_GROUP) for name, target in ours.items()}
    for plug_in in entry_points(group=ENTRY_POINT_GROUP):
        sources.setdefault(plug_in.name, plug_in)
    try:
        for program in registrations():
            if sources.setdefault(program.name, program) is not program:
                logger.warning("%s: the name %s is taken. Give it another.", program.file, program.name)
    except InputError as error:
        logger.warning("%s", error)
    return sources


@cache
def get_algorithm(name: str) -> Algorithm[Any]:
    source = _sources().get(name)
    if source is None and name in PEERS:
        raise InputError(f"{name} is not installed. Install vrpweb with its 'peers' extra.")
    if source is None:
        raise InputError(f"There is no algorithm {name!r}. Choose from: {', '.join(_sources())}.")
    if isinstance(source, Registration):
        return source.load()
    try:
        algorithm = source.load()
    except Exception as error:
        raise InputError(f"The algorithm {name!r} could not be loaded: {error}") from error
    if not isinstance(algorithm, Algorithm) or algorithm.name != name:
        raise InputError(f"{source.value} must be a solvers.Algorithm named {name!r}.")
    return algorithm


@cache
def list_algorithms() -> tuple[Algorithm[Any], ...]:
    """Every algorithm that loads, the default first. A broken plug-in is logged and left out."""
    loaded = []
    for name in _sources():
        try:
            loaded.append(get_algorithm(name))
        except InputError as error:
            logger.warning("%s", error)
    return tuple(loaded)


@cache
def algorithm_version(name: str) -> str:
    """The algorithm's version, such as "pyvrp 0.14.1". Our own have vrpweb's, so theirs is empty."""
    if stated := get_algorithm(name).version:
        return stated
    package = _package_of(PEERS[name][0]) if name in PEERS else getattr(_sources()[name], "dist", None)
    return f"{package.name} {package.version}" if package else ""


def _package_of(module: str) -> Distribution | None:
    """The package that provides the module. Most share its name, and searching them all takes a second."""
    if package := next(iter(distributions(name=module)), None):
        return package
    return next(map(distribution, packages_distributions().get(module, [])), None)
