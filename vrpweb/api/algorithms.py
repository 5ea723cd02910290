from typing import Any

from ninja import Query, Router, Schema
from pydantic import Field

from solvers import InputError, get_algorithm, list_algorithms
from solvers.runtime import DEFAULT_ALGORITHM
from vrpweb.accounts.access import TeamRequest, get_owned, owned
from vrpweb.api.common import Id, Input, Page, Paging, Text, paged
from vrpweb.runs.models import LABEL_LENGTH, Configuration
from vrpweb.runs.presets import own_preset
from vrpweb.runs.setups import Setup, preset_label

router = Router(tags=["Algorithms"])


class AlgorithmOut(Schema):
    name: str
    title: str
    summary: str
    parameters: dict[str, Any] = Field(description="A JSON schema.")
    presets: dict[str, dict[str, Any]] = Field(
        description="Changes to the defaults. The first is the default."
    )


class ConfigurationOut(Schema):
    id: int
    name: str
    description: str
    algorithm: str
    parameters: dict[str, Any]


class SetupIn(Input):
    """What to run: an algorithm with an optional preset, or a saved configuration. `parameters` override."""

    algorithm: Text = DEFAULT_ALGORITHM
    preset: Text | None = None
    configuration: Id | None = None
    parameters: dict[str, Any] = {}
    label: Text = Field("", max_length=LABEL_LENGTH)
    """The name shown in tables. By default the algorithm, and the parameters that were changed."""

    def resolve(self, request: TeamRequest) -> Setup:
        if self.configuration and {"algorithm", "preset"} & self.model_fields_set:
            raise InputError("Give either a configuration or an algorithm, not both.")
        saved = get_owned(request, Configuration, pk=self.configuration) if self.configuration else None
        algorithm = get_algorithm(saved.algorithm if saved else self.algorithm)
        preset = self.preset or algorithm.default_preset or ""
        if saved:
            preset = own_preset(algorithm, saved.preset, saved.parameters)
        configured = algorithm.configure(preset, (saved.parameters if saved else {}) | self.parameters)
        name = saved.name if saved else preset_label(algorithm, self.preset)
        changed = (f"{key}={value}" for key, value in sorted(self.parameters.items()))
        label = (self.label or " ".join([name, *changed]))[:LABEL_LENGTH]
        return Setup(label, label, algorithm, configured.model_dump(mode="json"), preset=preset)


@router.get("/algorithms", response=Page[AlgorithmOut])
def list_installed_algorithms(request: TeamRequest, paging: Query[Paging]) -> dict[str, Any]:
    described = [
        {
            "name": algorithm.name,
            "title": algorithm.title,
            "summary": algorithm.summary,
            "parameters": algorithm.parameters.model_json_schema(),
            "presets": algorithm.presets,
        }
        for algorithm in list_algorithms()
    ]
    return paged(request, described, paging)


@router.get("/configurations", response=Page[ConfigurationOut])
def list_configurations(request: TeamRequest, paging: Query[Paging]) -> dict[str, Any]:
    return paged(request, owned(request, Configuration), paging)
