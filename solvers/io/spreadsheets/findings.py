"""What the reader has to say about a file: guesses it made, questions it has, and cells it cannot use."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

MOST_FAULTS = 200


@dataclass(frozen=True)
class Question:
    choice: str
    """The field of `Choices` that answers it, "column:" and a role, or "role:" or "only:" and a header."""
    text: str
    options: Mapping[str, str] = field(default_factory=dict)
    """Answers and their labels, the likeliest first. Empty when the answer must be typed."""
    affects_totals: bool = False
    """Whether the count of customers or their demand means nothing until it is answered."""

    @property
    def divides(self) -> bool:
        """Whether each answer is a plan of its own."""
        return self.choice.startswith("only:")

    @property
    def answers(self) -> list[tuple[str, str]]:
        return list(self.options.items())


class Fault(NamedTuple):
    source: str  # the file, and the sheet if it has several; empty when the text names it
    row: int | None
    column: str
    text: str

    def __str__(self) -> str:
        row = f", row {self.row}" if self.row else ""
        column = f", column {self.column}" if self.column else ""
        return f"{self.source}{row}{column}: {self.text}" if self.source else self.text


class Dialect(NamedTuple):
    """How a CSV must be written to open in the spreadsheet program that saved the upload."""

    separator: str = ","
    decimal: str = "."


@dataclass
class Findings:
    notes: list[str] = field(default_factory=list)
    """How the file was understood."""
    warnings: list[str] = field(default_factory=list)
    """What could change the plan but is not in it, and what follows. A clean file has none."""
    questions: list[Question] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    """The first `MOST_FAULTS` of `fault_count`."""
    fault_count: int = 0
    understood: dict[str, str] = field(default_factory=dict)
    """For the fields of `Choices` that matter to this file, the value that was used."""

    @property
    def dialect(self) -> Dialect:
        """A workbook shows neither, and gets the default."""
        separator = {"semicolon": ";", "tab": "\t", "pipe": "|"}.get(
            self.understood.get("separator", ""), ","
        )
        mark = self.understood.get("decimal") or ("comma" if separator == ";" else "point")
        return Dialect(separator, "," if mark == "comma" and "separator" in self.understood else ".")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def ask(self, question: Question) -> None:
        if all(asked.choice != question.choice for asked in self.questions):
            self.questions.append(question)

    def fault(self, source: str, text: str, row: int | None = None, column: str = "") -> None:
        self.fault_count += 1
        if len(self.faults) < MOST_FAULTS:
            self.faults.append(Fault(source, row, column, text))


def quoted(text: str, most: int = 40) -> str:
    """A cell as a message shows it."""
    line = " ".join(text.split())
    return f'"{line if len(line) <= most else line[: most - 1] + "…"}"'
