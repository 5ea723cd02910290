"""What the JSON schema of an algorithm's parameter model says of each parameter."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from solvers import Algorithm


@dataclass(frozen=True)
class Described:
    title: str
    description: str
    schema: dict[str, Any]
    """The schema of its value when it is set. Empty if that may be of several types."""
    required: bool

    @property
    def type(self) -> str | None:
        return self.schema.get("type")

    @property
    def choices(self) -> list[Any]:
        """The values to choose from. Empty unless it is a flag or an enumeration."""
        values = self.schema.get("enum", [False, True] if self.type == "boolean" else [])
        return values if self.required or not values else [None, *values]


def described_parameters(algorithm: Algorithm[Any]) -> dict[str, Described]:
    schema, found = algorithm.parameters.model_json_schema(), {}
    for name, own in schema.get("properties", {}).items():
        options = own.get("anyOf", [own])
        kinds = [option for option in options if option.get("type") != "null"]
        kind = kinds[0] if len(kinds) == 1 else {}
        if "$ref" in kind:
            kind = schema["$defs"][kind["$ref"].rpartition("/")[2]]
        found[name] = Described(own.get("title", name), own.get("description", ""), kind, kinds == options)
    return found


def shown(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return "empty" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
