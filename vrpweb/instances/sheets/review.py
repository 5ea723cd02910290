"""What every preview of a spreadsheet shows of its reading: questions, controls and faulty rows."""

from __future__ import annotations

from solvers.io.spreadsheets import BY_COLUMN, Choices, Reading, row_ranges
from vrpweb.instances.sheets.corrections import Control, Question


class Review:
    reading: Reading
    choices: Choices
    asked_apart: tuple[str, ...] = ()
    """The choices for which the page has a form of its own."""

    def question(self, name: str) -> Question | None:
        return next((Question.of(entry) for entry in self.reading.questions if entry.path == (name,)), None)

    @property
    def other_questions(self) -> list[Question]:
        return [Question.of(e) for e in self.reading.questions if e.path[0] not in self.asked_apart]

    @property
    def controls(self) -> list[Control]:
        """The controls for the entries that are about a whole file, or about which rows are planned."""
        entries = (entry for entry in self.reading.mapping.entries if entry.path[0] not in self.asked_apart)
        return [Control.of(e) for e in entries if e.path[0] not in BY_COLUMN or e.path[0] == "only"]

    @property
    def skipped_rows(self) -> str:
        return row_ranges(self.choices.skip_rows)

    @property
    def faulty_rows(self) -> list[int]:
        """The list's rows with faults, which can be left out. A matrix cannot lose a row."""
        grid, matrix = self.reading.mapping.grid, self.reading.mapping.matrix
        if grid is None or (matrix and matrix.square.grid.source == grid.source):
            return []
        return sorted({f.row for f in self.reading.findings.faults if f.row and f.source == grid.source})
