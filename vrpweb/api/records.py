"""A team's depots, customers and orders."""

import datetime as dt
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal

from django.core.exceptions import ValidationError
from ninja import Query, Router, Schema, Status
from pydantic import AfterValidator, Field

from vrpweb.accounts.access import TeamRequest, get_owned, owned
from vrpweb.api.common import FieldsError, Input, Page, Paging, Text, paged
from vrpweb.orders import editing
from vrpweb.orders.models import Customer, Depot, Order

router = Router(tags=["Depots, customers and orders"])

Name = Annotated[Text, Field(max_length=200)]
Amount = Annotated[float, Field(ge=0, le=1e12)]
Window = tuple[Amount | None, Amount | None]


def _in_order(windows: list[Window]) -> list[Window]:
    if any((opens or 0) > (math.inf if closes is None else closes) for opens, closes in windows):
        raise ValueError("a window closes before it opens")
    return sorted(windows, key=lambda window: window[0] or 0)


Windows = Annotated[list[Window], AfterValidator(_in_order)]


class PlaceIn(Input):
    code: Name = ""
    """The team's own id, by which files refer to it. By default, its name."""
    name: Name = ""
    address: Annotated[Text, Field(max_length=500)] = ""
    lat: float | None = Field(None, ge=-90, le=90)
    """The latitude. Without `lat` and `lon`, a new address is looked up on the team's map."""
    lon: float | None = Field(None, ge=-180, le=180)


class DepotIn(PlaceIn):
    windows: Windows = Field([], max_length=1)
    """The depot's working day, in minutes from midnight."""
    loading: Amount = 0
    """The loading time, in minutes."""


class CustomerIn(PlaceIn):
    windows: Windows = []
    """The opening and closing of each time window, in minutes from midnight. Null leaves an end open."""
    service: Amount | None = None
    """The minutes at the stop, however many orders it has."""
    phone: Name = ""
    note: Text = ""
    skills: list[Name] = []
    allowed_vehicles: list[Name] = []
    """The names of the vehicles that may serve the customer. Empty for any."""
    usual_vehicle: Name = ""
    details: dict[Name, Text] = {}


class OrderIn(Input):
    number: Name = ""
    customer: Name = ""
    """The customer's `code`, or name."""
    day: dt.date | None = None
    """The delivery date."""
    status: Literal["open", "cancelled"] = "open"
    amounts: dict[Name, Amount] = {}
    """The amounts to deliver, by the load's name, such as `kg`, or "" for a load with none."""
    pickups: dict[Name, Amount] = {}
    windows: Windows = []
    """The order's own time windows, which replace the customer's."""
    skills: list[Name] = []
    note: Text = ""
    priority: Amount = 0
    """The higher, the more important."""
    may_split: bool | None = None
    """True splits it wherever that saves cost, false never, and null if no vehicle can carry it."""
    details: dict[Name, Text] = {}


class PlaceOut(Schema):
    id: int
    code: str
    name: str
    address: str
    lat: float
    lon: float
    windows: list[tuple[float | None, float | None]]


class DepotRecordOut(PlaceOut):
    loading: float


class CustomerOut(PlaceOut):
    service: float | None
    phone: str
    note: str
    skills: list[str]
    allowed_vehicles: list[str]
    usual_vehicle: str
    details: dict[str, str]


class OrderRecordOut(Schema):
    id: int
    number: str
    customer: str = Field(description="The customer's `code`.")
    customer_id: int
    day: dt.date
    ordered_for: dt.date = Field(description="Its date before it was carried over or moved.")
    carried: int = Field(description="How often closing a day has moved it on.")
    status: Order.Status
    amounts: dict[str, float]
    pickups: dict[str, float]
    windows: list[tuple[float | None, float | None]]
    skills: list[str]
    note: str
    priority: float
    may_split: bool | None
    details: dict[str, str]

    @staticmethod
    def resolve_customer(order: Order) -> str:
        return order.customer.code


@contextmanager
def _about(field: str) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise FieldsError.listing({field: error.messages}) from None


def _save_place(place: Any, body: PlaceIn) -> Any:
    values, address = body.model_dump(mode="json", exclude_unset=True, exclude={"lat", "lon"}), place.address
    for name, value in values.items():
        setattr(place, name, value)
    place.code = place.code.strip() or place.name.strip()
    if body.lat is not None and body.lon is not None:
        place.lat, place.lon = body.lat, body.lon
    elif body.lat is not None or body.lon is not None:
        raise FieldsError.listing({"lat": ["Give both lat and lon"]})
    elif place.pk is None or editing.has_moved(place.team, address, place.address):
        with _about("address"):
            place.lon, place.lat = editing.position_of(place.team, place.address)
    with _about("code"):
        editing.check_key(place)
    place.save()
    return place


def _save_order(order: Order, body: OrderIn) -> Order:
    values = body.model_dump(exclude_unset=True)
    needed = ("number", "customer", "day") if order.pk is None else values.keys() & {"customer", "day"}
    if missing := [name for name in needed if not values.get(name)]:
        raise FieldsError.listing({name: ["An order needs one"] for name in missing})
    if "customer" in values:
        with _about("customer"):
            values["customer"] = editing.customer_called(order.team, body.customer)
    changed = [name for name, value in values.items() if getattr(order, name, None) != value]
    for name, value in values.items():
        setattr(order, name, value)
    with _about("number"):
        editing.check_key(order)
    editing.settle_order(order, changed)
    order.save()
    return order


def _new(request: TeamRequest, model: Any) -> Any:
    return model(team=request.team, created_by=request.user)


@router.get("/depots", response=Page[DepotRecordOut])
def list_depots(request: TeamRequest, paging: Query[Paging], q: str = "") -> dict[str, Any]:
    """Lists the depots. `q` searches ids, names and addresses."""
    return paged(request, editing.search_places(owned(request, Depot), q).order_by("id"), paging)


@router.post("/depots", response={201: DepotRecordOut})
def add_depot(request: TeamRequest, body: DepotIn) -> Status[Depot]:
    return Status(201, _save_place(_new(request, Depot), body))


@router.get("/depots/{int:pk}", response=DepotRecordOut)
def get_depot(request: TeamRequest, pk: int) -> Depot:
    return get_owned(request, Depot, pk=pk)


@router.patch("/depots/{int:pk}", response=DepotRecordOut)
def change_depot(request: TeamRequest, pk: int, body: DepotIn) -> Depot:
    return _save_place(get_owned(request, Depot, pk=pk), body)


@router.delete("/depots/{int:pk}", response={204: None})
def delete_depot(request: TeamRequest, pk: int) -> Status[None]:
    editing.delete_record(get_owned(request, Depot, pk=pk))
    return Status(204, None)


@router.get("/customers", response=Page[CustomerOut])
def list_customers(request: TeamRequest, paging: Query[Paging], q: str = "") -> dict[str, Any]:
    """Lists the customers. `q` searches ids, names and addresses."""
    return paged(request, editing.search_places(owned(request, Customer), q).order_by("id"), paging)


@router.post("/customers", response={201: CustomerOut})
def add_customer(request: TeamRequest, body: CustomerIn) -> Status[Customer]:
    return Status(201, _save_place(_new(request, Customer), body))


@router.get("/customers/{int:pk}", response=CustomerOut)
def get_customer(request: TeamRequest, pk: int) -> Customer:
    return get_owned(request, Customer, pk=pk)


@router.patch("/customers/{int:pk}", response=CustomerOut)
def change_customer(request: TeamRequest, pk: int, body: CustomerIn) -> Customer:
    return _save_place(get_owned(request, Customer, pk=pk), body)


@router.delete("/customers/{int:pk}", response={204: None})
def delete_customer(request: TeamRequest, pk: int, erase: bool = False) -> Status[None]:
    """Deletes the customer and their orders. `erase` takes their name, address and telephone from history."""
    editing.delete_record(get_owned(request, Customer, pk=pk), erases=erase)
    return Status(204, None)


@router.get("/orders", response=Page[OrderRecordOut])
def list_orders(
    request: TeamRequest,
    paging: Query[Paging],
    q: str = "",
    day: dt.date | None = None,
    status: Order.Status | None = None,
    customer: str = "",
) -> dict[str, Any]:
    """Lists the orders, the latest date first. `q` searches numbers and customers. `customer` is a `code`."""
    wanted = {"day": day, "status": status, "customer__code": customer}
    orders = owned(request, Order).filter(**{name: value for name, value in wanted.items() if value})
    found = editing.search_orders(orders, request.team, q).order_by("-day", "number")
    return paged(request, found.prefetch_related("customer"), paging)


@router.post("/orders", response={201: OrderRecordOut})
def add_order(request: TeamRequest, body: OrderIn) -> Status[Order]:
    return Status(201, _save_order(_new(request, Order), body))


@router.get("/orders/{int:pk}", response=OrderRecordOut)
def get_order(request: TeamRequest, pk: int) -> Order:
    return get_owned(request, Order, pk=pk)


@router.patch("/orders/{int:pk}", response=OrderRecordOut)
def change_order(request: TeamRequest, pk: int, body: OrderIn) -> Order:
    return _save_order(get_owned(request, Order, pk=pk), body)


@router.delete("/orders/{int:pk}", response={204: None})
def delete_order(request: TeamRequest, pk: int) -> Status[None]:
    editing.delete_record(get_owned(request, Order, pk=pk))
    return Status(204, None)
