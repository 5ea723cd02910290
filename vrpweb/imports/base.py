"""What the imports of all kinds of record share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from django.urls import reverse
from django.utils import timezone

from solvers import InputError
from solvers.io.spreadsheets import Choices, Context, Reading, Upload, to_remember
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
