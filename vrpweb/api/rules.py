"""The schema of an instance's rules, made from their declaration."""

from typing import TYPE_CHECKING, Any

from pydantic import Field, create_model

from solvers import Rules
from solvers.model import HOURLY_SPEED, MAX_NODES, RULES, Rule
from vrpweb.api.common import Input


def _field(rule: Rule) -> tuple[Any, Any]:
    default, most = Rules().to_json()[rule.name], MAX_NODES if rule.is_whole else None
    annotation = str if rule.is_text else rule.annotation
    annotation = annotation | None if default is None else annotation
    return annotation, Field(default, description=rule.description, le=most)


def _speed(description: str) -> tuple[Any, Any]:
    """An instance has one of the two speeds, and the other is left out."""
    return float | None, Field(None, description=description, gt=1e-6, exclude_if=lambda value: value is None)


_FIELDS: dict[str, Any] = {name: _field(rule) for name, rule in RULES.items()} | {
    "speed": _speed(f"{RULES['speed'].description} For an instance without times of day."),
    HOURLY_SPEED: _speed("Kilometres, or the file's own units, an hour. For an instance with times of day."),
}

if TYPE_CHECKING:
    RuleValues = Input
else:
    RuleValues = create_model(
        "RuleValues",
        __base__=Input,
        __doc__="In a request, a rule that is left out stays as it is, and null lifts a limit.",
        **_FIELDS,
    )
