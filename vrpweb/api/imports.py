"""Imports of a team's records from spreadsheets."""

from typing import Any

from django.db import transaction
from ninja import File, Form, Router, Schema, UploadedFile
from pydantic import Field

from solvers.io.spreadsheets import Choices
from vrpweb.accounts.access import TeamRequest
from vrpweb.api.instances import parse, unreadable, upload_of
from vrpweb.imports.base import lock
from vrpweb.imports.changes import change_table
from vrpweb.imports.kinds import IMPORTS
from vrpweb.imports.orders import OrderImport

router = Router(tags=["Imports"])


class ImportIn(Schema):
    choices: str = Field("", description="Answers to the spreadsheet reader's questions, as JSON.")
    dry_run: bool = Field(False, description="Answer as usual, but store nothing.")


class ChangeOut(Schema):
    record: str
    fields: list[tuple[str, str, str]] = Field(description="Each field's label, old value and new value.")


class ImportOut(Schema):
    added: int
    changed: int
    unchanged: int
    also_added: dict[str, int] = Field(description="Other records that it brings, such as new customers.")
    changes: list[ChangeOut] = Field(description="The first 500 records that change.")
    dry_run: bool
    notes: list[str] = Field(description="What the reader assumed.")
    warnings: list[str] = Field(description="What was left out, or left as it is.")


@transaction.atomic
def imported(request: TeamRequest, kind: str, file: UploadedFile, options: ImportIn) -> dict[str, Any]:
    lock(request.team)
    choices = parse(Choices, "choices", options.choices)
    remembered = IMPORTS[kind].remembered(request.team) | choices.remembered
    found = IMPORTS[kind](
        request.team, [upload_of(file)], choices.model_copy(update={"remembered": remembered})
    )
    reading = found.reading
    if not found.is_ready:
        error = unreadable(reading)
        if isinstance(found, OrderImport) and found.question("unknown_customers"):
            error.fields["customers"] = [customer.label for customer in found.unknown if not customer.typed]
        raise error
    *others, own = found.differences
    placed = found.addresses.warnings(reading.records.nodes) if found.addresses else []
    reply = {
        **own.counts,
        "also_added": {f"{one.model._meta.verbose_name}s": len(one.added) for one in others if one.added},
        "changes": [{"record": name, "fields": fields} for name, fields in change_table(own).changed],
        "dry_run": options.dry_run,
        "notes": reading.findings.notes,
        "warnings": [*reading.findings.warnings, *placed],
    }
    if not options.dry_run:
        found.save(request.user)
    return reply


@router.post("/depots/import", response=ImportOut)
def import_depots(request: TeamRequest, file: File[UploadedFile], options: Form[ImportIn]) -> dict[str, Any]:
    """Adds and changes depots, matched by id or else by name."""
    return imported(request, "depots", file, options)


@router.post("/customers/import", response=ImportOut)
def import_customers(
    request: TeamRequest, file: File[UploadedFile], options: Form[ImportIn]
) -> dict[str, Any]:
    """Adds and changes customers, matched by id or else by name. A field with no column is left alone."""
    return imported(request, "customers", file, options)


@router.post("/orders/import", response=ImportOut)
def import_orders(request: TeamRequest, file: File[UploadedFile], options: Form[ImportIn]) -> dict[str, Any]:
    """Adds and changes orders, matched by number.

    While a customer is unknown nothing is stored, and the error's `fields.customers` names them all.
    """
    return imported(request, "orders", file, options)


@router.post("/vehicles/import", response=ImportOut)
def import_vehicles(
    request: TeamRequest, file: File[UploadedFile], options: Form[ImportIn]
) -> dict[str, Any]:
    """Adds and changes the vehicles that plan days, matched by name. A `Driver` column adds the drivers."""
    return imported(request, "vehicles", file, options)


@router.post("/drivers/import", response=ImportOut)
def import_drivers(request: TeamRequest, file: File[UploadedFile], options: Form[ImportIn]) -> dict[str, Any]:
    """Adds and changes drivers and their days off, matched by name."""
    return imported(request, "drivers", file, options)
