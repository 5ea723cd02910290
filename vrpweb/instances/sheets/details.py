"""What an instance keeps of the spreadsheet that it came from, and reading a changed copy the same way."""

from __future__ import annotations

import csv
import hashlib
import io
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone

from solvers import InputError, Problem
from solvers.io.spreadsheets import (
    Choices,
    Context,
    Reading,
    Rows,
    Upload,
    measure_of,
    problem_tables,
    read_sheet,
    shown_to_drivers,
    still_fitting,
)
from solvers.model import bracketed
from solvers.roads import holds_on_roads
from solvers.roads.addresses import AddressList, place_in_file
from vrpweb.accounts.models import Team, User
from vrpweb.instances.models import Dataset, Instance
from vrpweb.instances.sheets.mappings import remembered_answers
from vrpweb.instances.sheets.models import ImportSettings
from vrpweb.maps.addresses import addresses_for
from vrpweb.maps.sources import source_of
from vrpweb.orders.fleet.rows import clock


def upload_details(upload: Upload, reading: Reading, addresses: AddressList | None = None) -> dict[str, Any]:
    """The arguments of `store_problem` that describe an upload."""
    dialect = reading.dialect
    return {
        "filename": upload.filename,
        "original": upload.data,
        "warnings": [
            *reading.findings.warnings,
            *(addresses.warnings(reading.records.nodes) if addresses else ()),
        ],
        "csv_separator": dialect.separator,
        "decimal_mark": dialect.decimal,
        "load_unit": _unit_in(reading.mapping.loads.titles[0]) or reading.mapping.stated.load_unit
        if len(reading.mapping.loads.titles) == 1
        else "",
        "drivers_columns": shown_to_drivers(reading.problem, reading.mapping) if reading.problem else None,
        "day": reading.mapping.day,
    }


def _unit_in(title: str) -> str:
    """The unit in a title such as "Demand (kg)" or "Pallets". A bare "Demand" has none."""
    return bracketed(title) or (title if measure_of(title) else "")


@transaction.atomic
def save_import_settings(
    team: Team, user: User, files: Sequence[Upload], choices: Choices, reading: Reading
) -> None:
    """Store how an upload was read. The first of `files` is the list."""
    kept, sha256 = ImportSettings.objects.filter(team=team), hashlib.sha256(files[0].data).hexdigest()
    stored = Dataset.objects.filter(team=team).values("sha256")
    kept.filter(created_at__lt=timezone.now() - timedelta(days=1)).exclude(sha256__in=stored).delete()
    kept.filter(sha256=sha256, day=reading.mapping.day).delete()
    answers = choices.model_dump(mode="json", exclude_defaults=True)
    settings = ImportSettings.objects.create(
        team=team, created_by=user, sha256=sha256, day=reading.mapping.day, choices=answers
    )
    for file in files[1:]:
        settings.companions.create(name=file.filename[-255:], data=file.data)


def reread(source: Instance | None, like: Instance, upload: Upload) -> tuple[Problem, list[str]]:
    """Read a changed list with the answers for `source` that still fit, on the roads of `like`.

    Returns the problem and its warnings. Depots and vehicles that the file lacks are those of `like`.
    """
    addresses, before = addresses_for(like.team), like.problem()
    limits = {"max_vehicles": before.rules.max_vehicles, "max_duration": before.rules.max_duration}
    choices, context = Choices(), Context(limits, like.team.time_zone)
    companions: list[Upload] = []

    def read(file: Upload, answers: Choices) -> Reading:
        return read_sheet(file, answers, companions, locate=addresses, context=context)

    if source and (settings := import_settings_of(source)):
        given = Choices.model_validate(settings.choices)
        companions += [Upload(bytes(file.data), file.name) for file in settings.companions.all()]
        old = Upload(bytes(source.dataset.original), source.dataset.filename)
        choices = still_fitting(
            given, lambda answers: read(old, answers), lambda answers: read(upload, answers)
        )
        # The plan is still that day's, whichever other days the file has now.
        plans = read(upload, choices).mapping.plans if given.only else {}
        choices = choices.model_copy(update={"only": {t: v for t, v in given.only.items() if t in plans}})
    choices = choices.model_copy(update={"remembered": remembered_answers(like.team) | choices.remembered})
    reading, tables = read(upload, choices), problem_tables(before, 0)
    if reading.records.customers and not reading.records.depots:
        companions.append(Upload(_as_csv(tables["Depots"]), "the plan's depots", "depots"))
    if (
        "Fleet" in tables
        and not reading.mapping.vehicles
        and not (any(choices.capacity.values()) if isinstance(choices.capacity, dict) else choices.capacity)
    ):
        header, *rows = tables["Fleet"]
        choices = choices.model_copy(update={"fleet": [dict(zip(header, row, strict=True)) for row in rows]})
    if reading.problem and before.clock_times and not reading.problem.clock_times:
        choices = choices.model_copy(update={"start": clock(before.ready[0])})
    reading = read(upload, choices)
    if reading.problem is None:
        findings = reading.findings
        causes = [*map(str, findings.faults[:3]), *(entry.question for entry in reading.questions)]
        cure = " To answer that, upload the file as a new list." if reading.questions else ""
        raise InputError(" ".join(causes) + cure)
    warnings = upload_details(upload, reading, addresses)["warnings"]
    if not like.roads:
        return reading.problem, warnings
    measured = source_of(like.team_id, like.roads).measure(
        reading.problem, [*map(place_in_file, reading.records.nodes)]
    )
    return measured.problem, [*filter(holds_on_roads, warnings), *measured.warnings]


def import_settings_of(instance: Instance) -> ImportSettings | None:
    sha256 = Dataset.objects.filter(pk=instance.dataset_id).values("sha256")
    kept = ImportSettings.objects.filter(team_id=instance.team_id, sha256__in=sha256).order_by("-id")
    return kept.filter(day=instance.day).first() or kept.first()


def _as_csv(rows: Rows) -> bytes:
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue().encode()
