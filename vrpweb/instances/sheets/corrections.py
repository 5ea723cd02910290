"""The mapping's entries as the preview's controls, and what a submitted form does to the choices."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

from django.http import QueryDict
from pydantic import ValidationError

from solvers import InputError
from solvers.io.spreadsheets import ABOUT_THE_FILE, POSITION, Choices, Entry, Role, row_numbers

# Row numbers, headers and ids mean something else once one of these changes.
_RESHAPING = ("sheet", "encoding", "separator", "header_row")
_BOUND_TO_SHAPE = (
    "columns",
    "skip_rows",
    "only",
    "depot",
    "coordinates",
    "swapped_points",
    "far_points",
    "time_unit",
)
_ANSWER = "answer-"


class Control(NamedTuple):
    name: str
    label: str
    automatic: str  # what the reader does when nothing is chosen
    options: list[tuple[str, str]]
    chosen: str

    @classmethod
    def of(cls, entry: Entry) -> Control:
        shown = entry.options.get(entry.value, entry.value)
        if entry.state == "chosen":
            options = [*{**entry.options, entry.value: shown}.items()]
            return cls(field_name(entry), entry.label, "Work it out", options, entry.value)
        automatic = "Not chosen" if entry.state == "open" else shown or "Not known"
        return cls(field_name(entry), entry.label, automatic, [*entry.options.items()], "")


class Question(NamedTuple):
    name: str
    text: str
    answers: list[tuple[str, str]]
    divides: bool
    """Whether each answer is a plan of its own."""

    @classmethod
    def of(cls, entry: Entry) -> Question:
        divides = entry.path[0] == "only" and not entry.path[1].startswith("vehicles!")
        return cls(field_name(entry), entry.question, [*entry.answers.items()], divides)


def field_name(entry: Entry) -> str:
    return ":".join(quote(part, safe="") for part in entry.path)


def path_of(name: str) -> tuple[str, ...]:
    return tuple(unquote(part).replace("\0", "") for part in name.split(":"))


def corrected(choices: Choices, posted: QueryDict) -> Choices:
    """The choices after a submitted form.

    Raises InputError for a typing error, and ValueError for a form that is not ours.
    """
    if posted.get("action") == "reset":
        return Choices(fleet=choices.fleet)
    # An answer to a question goes before the control for the same entry.
    fields = sorted(posted.dict().items(), key=lambda field: field[0].startswith(_ANSWER))
    answers: dict[tuple[str, ...], Any] = {
        path: str(value).replace("\0", "") or None
        for name, value in fields
        if (path := path_of(name.removeprefix(_ANSWER)))[0] in ABOUT_THE_FILE
    }
    answers = _roles(choices.columns, posted) | answers
    if "skip_rows" in posted:
        try:
            answers["skip_rows",] = row_numbers(
                " ".join([posted.get("skip_rows", ""), *posted.getlist("skip")])
            )
        except ValueError as error:
            raise InputError(f"Rows to leave out: {error}.") from None
    try:
        after = choices.with_answers(answers)
    except ValidationError as error:
        raise ValueError(f"{error.errors()[0]['loc'][0]} has a value that is not offered") from None
    changed = {name for name in ABOUT_THE_FILE if getattr(after, name) != getattr(choices, name)}
    stale = [*_BOUND_TO_SHAPE] if changed & set(_RESHAPING) else []
    stale += ["header_row"] * ("sheet" in changed)
    if "depot" in changed and after.depot:
        stale.append("depot_at")
    elif "depot_at" in changed and after.depot_at:
        stale.append("depot")
    if any(role in POSITION and choices.columns.get(title) != role for title, role in after.columns.items()):
        stale += ["coordinates"] * ("coordinates" not in changed)
    return after.with_answers({(name,): None for name in stale})


def _roles(chosen: Mapping[str, Role], posted: QueryDict) -> dict[tuple[str, ...], Any]:
    """The answers for the columns whose roles the person changed. The reader still works out the rest."""
    shown = [*zip(*map(posted.getlist, ("column", "was", "role")), strict=False)]
    changes = {column: role for column, was, role in shown if role != was}
    changes |= {
        path_of(name)[-1]: role
        for name, role in posted.dict().items()
        if name.startswith(f"{_ANSWER}columns:")
    }
    given = {(_table_of(column), role) for column, role in changes.items()}
    alike = [
        (column, Role(role))
        for column, _, role in shown
        if (_table_of(column), role) in given and column not in changes
    ]
    # A chosen column ends the search for more of its role, so the others keep theirs by name. Where a role
    # takes one column it moves, unless a row has two places.
    kept = {column: role for column, role in alike if role.is_read and not role.takes_one_column}
    moved = {
        column: None
        for column, role in alike
        if role.takes_one_column and column in chosen and posted.get("row_holds") != "shipment"
    }
    return {("columns", column.replace("\0", "")): role for column, role in (kept | moved | changes).items()}


def _table_of(address: str) -> str:
    return next((kind for kind in ("vehicles!", "depots!") if address.startswith(kind)), "")
