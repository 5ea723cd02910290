"""What the reader has to say about a file: how it was read, what is left out, and cells it cannot use."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

MOST_FAULTS = 200


class Fault(NamedTuple):
    source: str  # the file, and the sheet if it has several; empty when the text names it
    row: int | None
    column: str
    text: str

    def __str__(self) -> str:
        row = f", row {self.row}" if self.row else ""
        column = f", column {self.column}" if self.column else ""
        return f"{self.source}{row}{column}: {self.text}" if self.source else self.text


@dataclass
class Findings:
    notes: list[str] = field(default_factory=list)
    """How the file was understood."""
    warnings: list[str] = field(default_factory=list)
    """What the file holds that the plan leaves out. Anything in doubt is a question instead."""
    faults: list[Fault] = field(default_factory=list)
    """The first `MOST_FAULTS` faults. `fault_count` counts them all."""
    fault_count: int = 0

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def fault(self, source: str, text: str, row: int | None = None, column: str = "") -> None:
        self.fault_count += 1
        if len(self.faults) < MOST_FAULTS:
            self.faults.append(Fault(source, row, column, text))


def quoted(text: str, most: int = 40) -> str:
    """A cell as a message shows it."""
    line = " ".join(text.split())
    return f'"{line if len(line) <= most else line[: most - 1] + "…"}"'
