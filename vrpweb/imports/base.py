"""What the imports of all kinds of record share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar

from django.urls import reverse
from django.utils import timezone

from solvers import InputError
from solvers.io.spreadsheets import (
    Choices,
    Context,
    Reading,
    Role,
    Upload,
    kinds_of_sheets,
    skill_key,
    to_remember,
)
from vrpweb.accounts.models import Team, User
from vrpweb.instances.sheets.mappings import remembered_answers
from vrpweb.instances.sheets.models import ColumnMapping
from vrpweb.instances.sheets.review import Review
from vrpweb.maps.addresses import addresses_for
from vrpweb.orders.differences import Difference
from vrpweb.orders.fleet.editing import follow_depot
from vrpweb.orders.models import Depot


class Import(Review, ABC):
    """A file, read and compared with the team's records. Nothing is stored until `save`."""

    kind: ClassVar[str]
    """The plural in its address, and the name of the page that lists its records."""
    needs: ClassVar[str]
    """A sentence on what the file must hold. Empty if it takes no upload of its own."""
    template = ""
    """A part of the preview for the questions and fields of this kind alone."""

    def __init__(self, team: Team, uploads: Sequence[Upload], choices: Choices) -> None:
        self.team, self.uploads, self.upload, self.choices = team, uploads, uploads[0], choices
        self.addresses = addresses_for(team)
        self.context = Context(
            time_zone=team.time_zone, is_kept=True, today=timezone.localdate(timezone=team.zone)
        )
        self.reading = self.read(self.upload, choices)
        self.differences: list[Difference] = []
        """In the order in which they are saved. The last is that of the import's own kind."""
        if not (self.reading.findings.faults or self.reading.questions):
            try:
                self.differences = self.compare()
            except InputError as error:
                self.reading.findings.fault("", str(error))

    @abstractmethod
    def read(self, upload: Upload, choices: Choices) -> Reading: ...

    @abstractmethod
    def compare(self) -> list[Difference]:
        """What a reading without faults or questions would change. It may add faults and questions."""

    @property
    def is_ready(self) -> bool:
        return not (self.reading.findings.faults or self.reading.questions)

    @property
    def next_url(self) -> str:
        return reverse(f"orders:{self.kind}")

    @property
    def other_sheets(self) -> dict[str, str]:
        """The names of the workbook's other sheets of records, by their kind."""
        entry = self.reading.mapping.entries.get("sheet")
        return kinds_of_sheets([name for name in entry.options if name != entry.value]) if entry else {}

    def with_unlisted(self, values: dict[str, Any], record: Any | None) -> dict[str, Any]:
        """The values, with those of the record's details and skills that the file has no column for."""
        values = dict(values)
        if "details" in values:
            details = (record.details if record else {}) | values["details"]
            values["details"] = {title: text for title, text in details.items() if text}
        if record and "skills" in values and (ticked := self._ticked_skills) is not None:
            skills = [*values["skills"], *(own for own in record.skills if skill_key(own) not in ticked)]
            values["skills"] = record.skills if set(skills) == set(record.skills) else skills
        return values

    @cached_property
    def _ticked_skills(self) -> set[str] | None:
        """The skills that have a column each. None if a column lists them all."""
        tables = self.reading.mapping.tables
        if any(table.first(Role.SKILLS) for table in tables):
            return None
        columns = (own for table in tables for own in table.having(Role.SKILL))
        return {skill_key(name) for own in columns for name in (own.match, own.header)}

    @classmethod
    def remembered(cls, team: Team) -> dict[str, str]:
        """The team's answers for earlier files of this kind. "Customer no" is not the id in every kind."""
        return remembered_answers(team, cls.kind)

    def save(self, user: User) -> None:
        """Store the differences. Make the import after `lock`, in the same transaction."""
        # Saving in bulk sends no signal.
        for depot, _ in (c for own in self.differences if own.model is Depot for c in own.changed):
            follow_depot(Depot, depot)
        for difference in self.differences:
            difference.save(self.team, user)

    def remember(self) -> None:
        """Keep the person's answers for the team's next file of this kind."""
        if answers := to_remember(self.reading):
            digest = self.reading.mapping.entries.layout
            saved, _ = ColumnMapping.objects.get_or_create(
                team=self.team, kind=self.kind, headers_digest=digest
            )
            saved.columns = (saved.columns if self.choices.remembered else {}) | answers
            saved.save()


def lock(team: Team) -> None:
    """Make the team's other imports wait for this transaction, so that two never add the same record."""
    Team.objects.select_for_update(no_key=True).get(pk=team.pk)
