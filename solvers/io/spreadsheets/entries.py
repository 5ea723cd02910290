"""The entries of a mapping: each thing that the reader proposes, and that a person can set."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NoReturn

from solvers.io.spreadsheets.cells.grid import Column, key_of, letter
from solvers.io.spreadsheets.choices import BY_COLUMN, Choices, Path
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.roles import Kind, Role
from solvers.model.errors import InputError
from solvers.model.wording import listing

Options = Mapping[str, str]
"""The label of each value that an entry can take."""
_OF_ONE_LAYOUT = (Role.EXTRA, Role.IGNORE, Role.NOTE, Role.PHONE)
_LISTED_ONLY = ("columns", "units", "matches", "words", "tables", "load", "matrix_key")
"""The choices whose value must be one of the entry's options."""


@dataclass(frozen=True)
class Entry:
    path: Path
    """The field and keys of `Choices` that set it."""
    label: str
    value: str
    """The value in force. While the entry is open, it is the likeliest one."""
    options: Options
    """The values to choose from. Empty if one must be typed."""
    state: Literal["sure", "open", "chosen", "remembered"]
    question: str
    """Why the file leaves it open, if it does."""
    answers: Options
    """The options that the question offers."""
    memory: str
    """The key under which an answer is remembered; empty if it is about one day alone."""
    affects_totals: bool
    """Whether the count of customers or their demand means nothing while it is open."""


class Entries:
    def __init__(self, choices: Choices | None = None) -> None:
        self.choices = choices = choices or Choices()
        self.recalled: dict[Path, str] = {}
        """The remembered answers that made a difference, in words."""
        self.layout = ""
        """A digest of the list's headers. Answers about a whole file are remembered for its layout."""
        self.refused: list[Path] = []
        """The choices that name nothing in the upload, or a value that it does not offer."""
        self._entries: dict[Path, Entry] = {}
        answers = {path: str(value) for path, value in choices.answers()}
        self._unbound = {path: value for path, value in answers.items() if path[0] in BY_COLUMN}
        self._chosen = {_plain(path): value for path, value in answers.items() if path[0] not in BY_COLUMN}
        self._bound: dict[str, str] = {}
        self._titles: dict[Kind, list[str]] = {}

    def __iter__(self) -> Iterator[Entry]:
        return iter(self._entries.values())

    def get(self, *path: str) -> Entry | None:
        return self._entries.get(path)

    @property
    def questions(self) -> list[Entry]:
        return [entry for entry in self if entry.state == "open"]

    def chosen(self, *path: str) -> str | None:
        return self._chosen.get(_plain(path))

    def forget(self, *path: str) -> None:
        """Drop an answer that the file rules out, so that it is asked again."""
        self._chosen.pop(_plain(path), None)

    def told(self, *path: str, about: str = "") -> str | None:
        """The answer that was chosen for this file, else the one remembered from an earlier file."""
        return self.chosen(*path) or self._recall(path, self._memory(path, about))

    def settle(
        self,
        path: Path,
        label: str,
        proposal: str,
        options: Options,
        question: str = "",
        *,
        answers: Options | None = None,
        about: str | None = "",
        recalls: bool = True,
        affects_totals: bool = False,
    ) -> str:
        """Record an entry. Returns the person's answer, else a remembered one, else the proposal.

        With a `question`, the proposal leaves the entry open. An answer is remembered for what it is
        `about`: by default its column or the list's layout, and with None for nothing.
        """
        memory = "" if about is None else self._memory(path, about)
        chosen, recalled = self.chosen(*path), self._recall(path, memory) if recalls else None
        if recalled and answers and recalled not in answers and path[0] in ("units", "time_unit"):
            question = (
                question or f"{label}: today's numbers do not look like the last file's. What are they?"
            )
            answers = {key: options[key] for key in (*answers, recalled) if key in options}
            recalled = None
        state: Literal["sure", "open", "chosen", "remembered"]
        if chosen is not None:
            value, state = self._listed(chosen, options, path), "chosen"
        elif recalled in options and recalled is not None:
            value, state = recalled, "remembered"
            if question or recalled != proposal:
                self.recalled[path] = f"{label} as {quoted(options[recalled], 60)}"
        else:
            value, state = proposal, "open" if question else "sure"
        if (earlier := self._entries.get(path)) is None or (question and not earlier.question):
            self._entries[path] = Entry(
                path, label, value, options, state, question, answers or options, memory, affects_totals
            )
        return value

    def bind(self, kind: Kind, names: Sequence[str], columns: Sequence[Column]) -> None:
        """Tie the choices to a table's columns. `names` may stand before the "!" in place of its kind."""
        self._titles[kind] = [column.title for column in columns]
        prefixes = {key_of(name) for name in (kind, *names) if name}
        for path, value in self._unbound.items():
            table, _, rest = path[1].partition("!")
            column = find_column(columns, rest) if rest and key_of(table) in prefixes else None
            column = column or (find_column(columns, path[1]) if kind is Kind.ORDERS else None)
            if column:
                self._chosen[_plain((path[0], address(kind, column.title), *path[2:]))] = value
                self._bound[path[1]] = address(kind, column.title)

    def address_of(self, reference: str) -> str:
        """The address of the column that a choice names, perhaps by its letter."""
        return self._bound.get(reference, reference)

    def check_bound(self, source: str) -> None:
        """Refuse a choice about a column that no table has."""
        if paths := [path for path in self._unbound if path[1] not in self._bound]:
            reference = paths[0][1]
            kind = next((kind for kind in Kind if reference.startswith(f"{kind}!")), Kind.ORDERS)
            titles = listing([*map(quoted, self._titles.get(kind, []))], 20) or "none"
            table = source if kind is Kind.ORDERS else f"The table of {kind}"
            title = quoted(reference.removeprefix(f"{kind}!"))
            self.refuse(paths, f"{table} has no column {title}. It has {titles}.")

    def _listed(self, chosen: str, options: Options, path: Path) -> str:
        if chosen in options:
            return chosen
        found = next((key for key in options if key_of(key) == key_of(chosen)), None)
        if found is None and path[0] in _LISTED_ONLY:
            about = quoted(path[-1]) if path[1:] else f"The {path[0].replace('_', ' ')}"
            cure = f"Choose from: {listing(list(options), 50)}."
            self.refuse([path], f"{about} cannot be {quoted(chosen)}. {cure}")
        return chosen if found is None else found

    def refuse(self, paths: list[Path], cause: str) -> NoReturn:
        self.refused += paths
        raise InputError(cause)

    def _recall(self, path: Path, memory: str) -> str | None:
        """The remembered answer, if any.

        One from another layout may not drop a column, show it to drivers or scale its numbers.
        """
        own, general = (self.choices.remembered.get(key) for key in (in_layout(self.layout, memory), memory))
        is_portable = path[0] not in ("units", "ends") and not (
            path[0] == "columns" and general in _OF_ONE_LAYOUT
        )
        return own or (general if is_portable else None)

    def _memory(self, path: Path, about: str) -> str:
        if about or path[0] not in BY_COLUMN:
            return f"{path[0]}|{about or self.layout}"
        # "Column C" names nothing that another layout has.
        layout = [self.layout] if path[1].rpartition("!")[2].startswith("Column ") else []
        return "|".join([*path[path[0] == "columns" :], *layout]).casefold()


def in_layout(layout: str, memory: str) -> str:
    """The key in `Choices.remembered` of an answer that was given for a list with these very headers."""
    return f"{layout}|{memory}"


def digest_of(headers: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(sorted(h.casefold() for h in headers if h)).encode()).hexdigest()


def address(kind: Kind, title: str) -> str:
    """A column as the choices name it."""
    return title if kind is Kind.ORDERS else f"{kind}!{title}"


def find_column(columns: Sequence[Column], reference: str) -> Column | None:
    """The column with this title, in any case, or with this letter or number."""
    wanted = key_of(reference)
    named = [column for column in columns if wanted in (key_of(column.title), key_of(column.header))]
    placed = [column for column in columns if wanted.upper() in (letter(column.index), str(column.index + 1))]
    return next((column for column in named if column.title == reference), next(iter(named + placed), None))


def _plain(path: Path) -> Path:
    """The path with its last part normalised where that is a word or a sheet's name."""
    return (*path[:-1], key_of(path[-1])) if path[0] in ("words", "tables", "header_rows") else path
