"""Erasing a customer's name, address and telephone from past days. Positions and figures stay."""

from __future__ import annotations

import datetime as dt
import hashlib
import json
import re
from collections.abc import Iterable
from typing import Any

from django.db.models import F, Q, QuerySet
from django.dispatch import receiver

from solvers import InputError
from solvers.io import header_of, with_header
from solvers.io.spreadsheets import Upload, cell_texts
from vrpweb.days.compiling import ADDRESS, NOTE, PHONE
from vrpweb.days.models import Day, Delivery, Planning
from vrpweb.days.planning import lock_days
from vrpweb.instances.models import Dataset, Draft, Instance
from vrpweb.maps.models import Correction
from vrpweb.orders.editing import erasing_customer
from vrpweb.orders.models import Customer
from vrpweb.plans.models import CustomerLink, Event, Photo, Plan, Replan, StrayMark, Version
from vrpweb.runs.models import Run

ERASED = "Erased customer"
_KEYS = {"op", "id", "vehicle", "source", "mode"}  # in JSON, whose values the program reads


@receiver(erasing_customer)
def erase(customer: Customer, **_: Any) -> None:
    team = customer.team_id
    # Locked in the order in which closing, planning and saving do. They wait, and find the customer gone.
    lock_days(team, alone=True)
    list(
        Plan.objects.filter(team=team, from_records=True).select_for_update().order_by("pk").values_list("pk")
    )
    Customer.objects.select_for_update().get(pk=customer.pk)
    numbers = {
        *customer.orders.values_list("number", flat=True),
        *customer.deliveries.values_list("number", flat=True),
    }
    names = {str(customer), *customer.deliveries.values_list("customer_name", flat=True)}
    addresses, phones, changed = {customer.address}, {customer.phone}, []
    for pk, packed in _days_data(team).values_list("pk", "packed").iterator(20):
        header = header_of(bytes(packed))
        if stops := _stops_of(customer, numbers, header):
            changed.append((pk, stops))
            ids = [header["ids"][stop] for stop in stops]
            split = [part[0] for own_id, part in header.get("parts", ()) if own_id in ids]
            _erase_proof(pk, [*ids, *split])
            extras = dict(header["extras"])
            for found, cells in (
                (names, header["names"]),
                (addresses, extras.get(ADDRESS)),
                (phones, extras.get(PHONE)),
            ):
                found.update(cells[stop] for stop in stops if cells)
    scrubber = _Scrubber(names | addresses | phones)
    for pk, stops in changed:
        _blank(pk, stops, scrubber)

    instances = Instance.objects.filter(dataset__in=[pk for pk, _ in changed])
    # Every process keeps plans in memory, by this time.
    instances.update(created_at=F("created_at") + dt.timedelta(microseconds=1))
    plans = Plan.objects.filter(pk__in=Version.objects.filter(orders__in=instances).values("plan"))
    customer.deliveries.update(customer_name=ERASED, note="")
    for day in Day.objects.filter(team=team).exclude(reopened={}).select_for_update(no_key=True):
        for row in day.reopened.values():
            if row["customer"] == customer.pk:
                row["customer_name"] = ERASED
        day.save(update_fields=["reopened"])
    for rows, fields in (
        (instances, ["warnings", "impossibilities", "roads"]),
        (Run.objects.filter(instance__in=instances), ["error", "notes"]),
        (plans, ["own_rounds", "own_warnings"]),
        (Version.objects.filter(plan__in=plans), ["summary", "note"]),
        (Event.objects.filter(plan__in=plans).exclude(note=""), ["note"]),
        (StrayMark.objects.filter(plan__in=plans).exclude(note=""), ["note"]),
        (Replan.objects.filter(team=team, plan__from_records=True), ["changes"]),
        (Delivery.objects.filter(day__team=team).exclude(note=""), ["note"]),
        (Planning.objects.filter(team=team).exclude(error=""), ["error"]),
        (Planning.objects.filter(team=team).exclude(undone=""), ["undone"]),
    ):
        scrubber.scrub_rows(rows, fields)
    for draft in Draft.objects.filter(team=team):
        if _quotes(draft, scrubber):
            draft.delete()
    others = Customer.objects.filter(team=team, address__in=addresses).exclude(pk=customer.pk)
    for address in addresses.difference(["", *others.values_list("address", flat=True)]):
        Correction.objects.filter(Q(address__iexact=address) | Q(label__iexact=address), team=team).delete()


def _erase_proof(dataset: int, stops: list[str]) -> None:
    """Remove what drivers recorded at these stops of a day, and the links to these stops or orders."""
    theirs = {"plan__in": Version.objects.filter(orders__dataset=dataset).values("plan"), "stop__in": stops}
    Event.objects.filter(**theirs).update(receiver="", note="")
    StrayMark.objects.filter(**theirs).update(receiver="", note="", label=ERASED)
    Photo.objects.filter(**theirs).delete()
    CustomerLink.objects.filter(**theirs).delete()


def _quotes(draft: Draft, scrubber: _Scrubber) -> bool:
    """Whether an upload in preview holds a secret. Its files cannot be rewritten, so it must then go."""
    texts = [json.dumps(draft.choices, ensure_ascii=False)]
    for file in draft.files.all():
        try:
            texts += cell_texts(Upload(bytes(file.data), file.name))
        except InputError:
            texts.append(bytes(file.data).decode(errors="replace"))
    # Joined by spaces, so that an address is found across neighbouring cells.
    return scrubber.scrub(text := " ".join(texts)) != text


def _days_data(team: int) -> QuerySet[Dataset]:
    return Dataset.objects.filter(pk__in=Instance.objects.filter(team=team, origin="plan").values("dataset"))


def _stops_of(customer: Customer, numbers: set[str], header: dict[str, Any]) -> list[int]:
    """The customer's nodes in a day's problem. An order that a re-plan added is not in its `source_terms`."""
    if (customer_of := header["source_terms"].get("customers")) is None:
        return []
    order_of = {own_id: part[0] for own_id, part in header.get("parts", ())}
    ids = [order_of.get(own_id, own_id) for own_id in header["ids"]]
    return [
        node
        for node, (number, name) in enumerate(zip(ids, header["names"], strict=True))
        if node >= header["depots"]
        and (
            customer_of[number] == customer.pk
            if customer_of.get(number)
            else number in numbers or name.casefold() == str(customer).casefold()
        )
    ]


def _blank(dataset: int, stops: list[int], scrubber: _Scrubber) -> None:
    row = Dataset.objects.filter(pk=dataset)
    data = bytes(row.select_for_update(no_key=True).values_list("packed", flat=True).get())
    header = header_of(data)
    for stop in stops:
        header["names"][stop] = ERASED
    for title, cells in header["extras"]:
        # A neighbour's note may name them. A neighbour's address is the neighbour's own.
        cells[:] = [
            "" if n in stops else scrubber.scrub(c) if title == NOTE else c for n, c in enumerate(cells)
        ]
    packed, digest = with_header(data, header)
    row.update(packed=packed, digest=hashlib.sha256(f"{digest} {dataset}".encode()).hexdigest())


class _Scrubber:
    def __init__(self, secrets: Iterable[str]) -> None:
        words = (secret.split() for secret in sorted(set(secrets) - {ERASED}, key=len, reverse=True))
        choices = "|".join(r"\s+".join(map(re.escape, own)) for own in words if own) or "(?!)"
        self._pattern = re.compile(rf"(?<!\w)(?:{choices})(?!\w)", re.IGNORECASE)

    def scrub(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: own if key in _KEYS else self.scrub(own) for key, own in value.items()}
        if isinstance(value, list):
            return [self.scrub(own) for own in value]
        return self._pattern.sub("erased", value) if isinstance(value, str) else value

    def scrub_rows(self, rows: QuerySet[Any], fields: list[str]) -> None:
        limits = [getattr(rows.model._meta.get_field(name), "max_length", None) for name in fields]
        for pk, *values in rows.values_list("pk", *fields):
            if (clean := self.scrub(values)) != values:
                cut = (own[:limit] if limit else own for own, limit in zip(clean, limits, strict=True))
                rows.filter(pk=pk).update(**dict(zip(fields, cut, strict=True)))
