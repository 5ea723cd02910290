"""Keeping the depots, customers and vehicles of a one-off upload."""

from __future__ import annotations

from django.urls import reverse

from solvers import InputError, Metric
from solvers.io.spreadsheets import Choices, Reading, Upload, places_to_keep, read_sheet
from vrpweb.imports.base import Import
from vrpweb.imports.places import compare_places
from vrpweb.instances.models import Instance
from vrpweb.instances.sheets.details import import_settings_of
from vrpweb.orders.differences import Difference
from vrpweb.orders.models import Customer, Depot


def can_be_kept(instance: Instance) -> bool:
    """Whether it was read from a spreadsheet with places on the globe."""
    is_on_globe = instance.roads or instance.metric == Metric.GREAT_CIRCLE
    return bool(instance.is_a_days_work and is_on_globe and import_settings_of(instance))


class UploadImport(Import):
    """A one-off list, read again as it was for its plan."""

    kind = "records"
    needs = ""
    asked_apart = ("depot",)

    def read(self, upload: Upload, choices: Choices) -> Reading:
        return read_sheet(upload, choices, self.uploads[1:], locate=self.addresses, context=self.context)

    def compare(self) -> list[Difference]:
        if not self.reading.mapping.is_geographic:
            raise InputError(
                f"{self.upload.filename} gives no latitudes and longitudes, or addresses, to keep."
            )
        depots, customers = places_to_keep(self.reading)
        return [compare_places(self, Depot, depots), compare_places(self, Customer, customers)]

    @property
    def next_url(self) -> str:
        return reverse("orders:customers")
