"""What one can pick to run: an algorithm as it comes, one of its presets, or a team's configuration."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from solvers import Algorithm, list_algorithms
from vrpweb.accounts.models import Team
from vrpweb.instances.models import Instance
from vrpweb.runs.models import Configuration
from vrpweb.runs.presets import own_preset
from vrpweb.runs.services import RunSpec


@dataclass(frozen=True)
class Setup:
    key: str
    """The setup's value in forms: "auto", "bcia:published" or "#12"."""
    label: str
    algorithm: Algorithm[Any]
    parameters: dict[str, Any]
    saved: bool = False
    preset: str = ""

    def spec(
        self, instance: Instance, seed: int, time_limit: float | None, iteration_limit: int | None
    ) -> RunSpec:
        return RunSpec(
            instance=instance,
            algorithm=self.algorithm.name,
            parameters=self.parameters,
            preset=self.preset,
            label=self.label,
            seed=seed,
            time_limit=time_limit,
            iteration_limit=iteration_limit,
        )


def built_in_setups() -> list[Setup]:
    """A setup for each algorithm and preset, with the default algorithm first."""
    return [
        Setup(
            algorithm.name if preset == algorithm.default_preset else f"{algorithm.name}:{preset}",
            preset_label(algorithm, preset),
            algorithm,
            algorithm.configure(preset).model_dump(mode="json"),
            preset=preset or "",
        )
        for algorithm in list_algorithms()
        for preset in [algorithm.default_preset, *list(algorithm.presets)[1:]]
    ]


def preset_label(algorithm: Algorithm[Any], preset: str | None) -> str:
    """An algorithm's label. A paper's always names its preset, or it would be read as the published one."""
    preset = preset or algorithm.default_preset
    is_plain = preset == algorithm.default_preset and "published" not in algorithm.presets
    return algorithm.name if is_plain else f"{algorithm.name} ({preset})"


def naming_preset(label: str, name: str, preset: str, parameters: dict[str, Any]) -> str:
    """The label of a stored run, with the preset that earlier releases left out."""
    algorithm = next((algorithm for algorithm in list_algorithms() if algorithm.name == name), None)
    if algorithm is None or not re.fullmatch(rf"{re.escape(name)}(,? \w+=.*)?", label):
        return label
    return preset_label(algorithm, own_preset(algorithm, preset, parameters)) + label.removeprefix(name)


def setups(team: Team) -> list[Setup]:
    """The built-in setups and the team's configurations, but for those whose algorithm is not installed."""
    algorithms = {algorithm.name: algorithm for algorithm in list_algorithms()}
    return built_in_setups() + [
        Setup(f"#{saved.pk}", saved.name, algorithms[saved.algorithm], saved.parameters, True, saved.preset)
        for saved in Configuration.objects.filter(team=team, algorithm__in=algorithms)
    ]
