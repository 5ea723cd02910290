"""What a table, a column and a word can be, with the labels that people choose them by."""

from __future__ import annotations

from collections.abc import Collection
from enum import StrEnum


class Kind(StrEnum):
    """What a sheet or a file holds."""

    ORDERS = "orders"
    PLACES = "places"
    DEPOTS = "depots"
    VEHICLES = "vehicles"
    DRIVERS = "drivers"
    MATRIX = "matrix"
    SETTINGS = "settings"
    IGNORE = "ignore"


class Role(StrEnum):
    """What a column holds."""

    ID = "id"
    NAME = "name"
    PHONE = "phone"
    NOTE = "note"
    LATITUDE = "latitude"
    LONGITUDE = "longitude"
    POINT = "point"
    X = "x"
    Y = "y"
    ADDRESS = "address"
    STREET = "street"
    HOUSE_NUMBER = "house_number"
    POSTCODE = "postcode"
    TOWN = "town"
    LOCATION = "location"
    DEMAND = "demand"
    PICKUP = "pickup"
    UNIT = "unit"
    TYPE = "type"
    SHIPMENT = "shipment"
    PARTNER = "partner"
    PICKUP_ROW = "pickup_row"
    DROP_ROW = "drop_row"
    READY = "from"
    DUE = "until"
    WINDOW = "window"
    CLOSED = "closed"
    CLOSED_FROM = "closed_from"
    CLOSED_UNTIL = "closed_until"
    SERVICE = "service"
    SETUP = "setup"
    RELEASE = "release"
    SKILLS = "skills"
    SKILL = "skill"
    ALLOWED = "allowed"
    FORBIDDEN = "forbidden"
    DEPOT = "depot"
    PRIORITY = "priority"
    OPTIONAL = "optional"
    REQUIRED = "required"
    PRIZE = "prize"
    SPLIT = "split"
    STATUS = "status"
    PLAN = "plan"
    ROUTE = "route"
    SEQUENCE = "sequence"
    EXTRA = "extra"
    IGNORE = "ignore"
    # Roles that only vehicles have.
    MODEL = "model"
    DRIVER = "driver"
    PLATE = "plate"
    COUNT = "count"
    CAPACITY = "capacity"
    RELOAD = "reload"
    RELOAD_TIME = "reload_time"
    MAX_RELOADS = "max_reloads"
    MAX_TRIPS = "max_trips"
    HOME = "home"
    START = "start"
    END = "end"
    RETURNS = "returns"
    START_LATITUDE = "start_latitude"
    START_LONGITUDE = "start_longitude"
    END_LATITUDE = "end_latitude"
    END_LONGITUDE = "end_longitude"
    SHIFT = "shift"
    SHIFT_START = "shift_start"
    SHIFT_END = "shift_end"
    BREAK = "break"
    BREAK_WINDOW = "break_window"
    BREAK_FROM = "break_from"
    BREAK_UNTIL = "break_until"
    BREAK_AFTER = "break_after"
    MAX_DURATION = "max_duration"
    MAX_DRIVING = "max_driving"
    MAX_DISTANCE = "max_distance"
    MAX_STOPS = "max_stops"
    SPEED = "speed"
    SPEED_FACTOR = "speed_factor"
    PROFILE = "profile"
    HEIGHT = "height"
    WIDTH = "width"
    GROSS_WEIGHT = "gross_weight"
    FIXED_COST = "fixed_cost"
    DISTANCE_COST = "distance_cost"
    DRIVING_COST = "driving_cost"
    DUTY_COST = "duty_cost"
    SERVICE_COST = "service_cost"
    # Roles that only drivers have.
    DAYS_OFF = "days_off"
    OFF_FROM = "off_from"
    OFF_UNTIL = "off_until"

    @property
    def is_read(self) -> bool:
        return self not in (Role.EXTRA, Role.IGNORE)

    @property
    def takes_one_column(self) -> bool:
        return self not in _IN_SEVERAL_COLUMNS


_IN_SEVERAL_COLUMNS = frozenset({
    Role.EXTRA, Role.IGNORE, Role.PHONE, Role.NOTE, Role.DEMAND, Role.PICKUP, Role.UNIT, Role.TYPE,
    Role.READY, Role.DUE, Role.WINDOW, Role.SKILLS, Role.SKILL, Role.STATUS, Role.PLAN, Role.CAPACITY,
    Role.MODEL, Role.BREAK, Role.BREAK_WINDOW, Role.BREAK_FROM, Role.BREAK_UNTIL, Role.BREAK_AFTER,
    Role.DAYS_OFF,
})  # fmt: skip
POSITION = (Role.LATITUDE, Role.LONGITUDE, Role.X, Role.Y, Role.POINT)
ADDRESS = (Role.ADDRESS, Role.STREET, Role.HOUSE_NUMBER, Role.POSTCODE, Role.TOWN)
WINDOW = (Role.READY, Role.DUE, Role.WINDOW)
SHIFT = (Role.SHIFT_START, Role.SHIFT_END, Role.SHIFT)
BREAK_WINDOW = (Role.BREAK_FROM, Role.BREAK_UNTIL, Role.BREAK_WINDOW)
CLOSURE = (Role.CLOSED_FROM, Role.CLOSED_UNTIL, Role.CLOSED)
MOMENTS = (*WINDOW, *CLOSURE, *SHIFT, *BREAK_WINDOW, Role.RELEASE)
AXES = frozenset(POSITION[:4])
TIMES = frozenset({Role.SERVICE, *WINDOW})
LINKS = (Role.PARTNER, Role.PICKUP_ROW, Role.DROP_ROW)
BASES = (Role.DEPOT, Role.HOME, Role.START, Role.END, Role.RELOAD)
SIZE_ROLES = (Role.HEIGHT, Role.WIDTH, Role.GROSS_WEIGHT)
VEHICLE_LABELS = (Role.NAME, Role.ID, Role.MODEL, Role.DRIVER, Role.PLATE)

Groups = dict[str, dict[Role, str]]
"""The labels of roles, under headings."""

STOP_ROLES = {
    "Who": {
        Role.ID: "ID", Role.NAME: "Name", Role.PHONE: "Telephone", Role.NOTE: "Note for the driver",
    },
    "Where": {
        Role.LATITUDE: "Latitude", Role.LONGITUDE: "Longitude", Role.POINT: "Both coordinates", Role.X: "X",
        Role.Y: "Y", Role.ADDRESS: "Whole address", Role.STREET: "Street", Role.HOUSE_NUMBER: "House number",
        Role.POSTCODE: "Postcode", Role.TOWN: "Town", Role.LOCATION: "Key of the place",
    },
    "Loads": {
        Role.DEMAND: "Demand", Role.PICKUP: "Amount to pick up", Role.UNIT: "Unit of an amount",
        Role.TYPE: "Depot, delivery or pickup", Role.SHIPMENT: "Pairs a pickup with its drop",
        Role.PARTNER: "Row of the other end", Role.PICKUP_ROW: "Row of the pickup",
        Role.DROP_ROW: "Row of the drop",
    },
    "Times": {
        Role.READY: "Open from", Role.DUE: "Open until", Role.WINDOW: "Time window",
        Role.CLOSED_FROM: "Closed from", Role.CLOSED_UNTIL: "Closed until", Role.CLOSED: "Closed hours",
        Role.SERVICE: "Time at the stop", Role.SETUP: "Set-up time", Role.RELEASE: "Goods ready at",
    },
    "Rules": {
        Role.SKILLS: "Skills needed", Role.SKILL: "Needs this skill", Role.ALLOWED: "Vehicles allowed",
        Role.FORBIDDEN: "Vehicles forbidden", Role.DEPOT: "Served from depot", Role.PRIORITY: "Priority",
        Role.OPTIONAL: "May be left out", Role.REQUIRED: "Must be served", Role.PRIZE: "Prize for serving",
        Role.SPLIT: "May be split",
    },
    "Rows": {
        Role.STATUS: "Order status", Role.PLAN: "Day or plan", Role.ROUTE: "Current vehicle",
        Role.SEQUENCE: "Current order",
    },
    "Other": {Role.EXTRA: "Extra detail", Role.IGNORE: "Leave out"},
}  # fmt: skip
VEHICLE_ROLES = {
    "Which": {
        Role.NAME: "Name", Role.ID: "ID", Role.MODEL: "Type", Role.DRIVER: "Driver", Role.PLATE: "Plate",
        Role.COUNT: "Count", Role.STATUS: "Available", Role.PLAN: "Day or plan",
    },
    "Loads": {
        Role.CAPACITY: "Capacity", Role.UNIT: "Unit of a capacity", Role.RELOAD: "Reload at",
        Role.RELOAD_TIME: "Reload time", Role.MAX_RELOADS: "Max reloads", Role.MAX_TRIPS: "Max trips",
    },
    "Where": {
        Role.DEPOT: "Depot", Role.HOME: "Home", Role.START: "Start", Role.END: "End", Role.RETURNS: "Returns",
        Role.START_LATITUDE: "Start latitude", Role.START_LONGITUDE: "Start longitude",
        Role.END_LATITUDE: "End latitude", Role.END_LONGITUDE: "End longitude",
    },
    "Times": {
        Role.SHIFT: "Shift", Role.SHIFT_START: "Shift start", Role.SHIFT_END: "Shift end",
        Role.BREAK: "Break", Role.BREAK_WINDOW: "Break window", Role.BREAK_FROM: "Break from",
        Role.BREAK_UNTIL: "Break until", Role.BREAK_AFTER: "Break after",
    },
    "Limits": {
        Role.MAX_DURATION: "Max duration", Role.MAX_DRIVING: "Max driving", Role.MAX_DISTANCE: "Max distance",
        Role.MAX_STOPS: "Max stops", Role.SKILLS: "Skills", Role.SKILL: "Has this skill", Role.SPEED: "Speed",
        Role.SPEED_FACTOR: "Speed factor",
    },
    "Roads": {
        Role.PROFILE: "Profile", Role.HEIGHT: "Height", Role.WIDTH: "Width",
        Role.GROSS_WEIGHT: "Gross weight",
    },
    "Costs": {
        Role.FIXED_COST: "Fixed cost", Role.DISTANCE_COST: "Cost per distance",
        Role.DRIVING_COST: "Cost per hour driven", Role.DUTY_COST: "Cost per hour on duty",
        Role.SERVICE_COST: "Cost per hour at stops",
    },
    "Other": {Role.EXTRA: "Sets no rule"},
}  # fmt: skip
DRIVER_ROLES = {
    "Who": {Role.NAME: "Name", Role.PHONE: "Telephone", Role.ROUTE: "Vehicle"},
    "When": {
        Role.DAYS_OFF: "Days off", Role.OFF_FROM: "Off from", Role.OFF_UNTIL: "Off until",
        Role.PLAN: "Working days",
    },
    "Other": {Role.EXTRA: "Leave out"},
}  # fmt: skip


def _only(*roles: Role, **labels: str) -> Groups:
    """Some of a list's roles, with other labels for those named."""
    named = {Role[name.upper()]: label for name, label in labels.items()}
    kept = {
        *roles,
        *named,
        *POSITION,
        *ADDRESS,
        *WINDOW,
        *CLOSURE,
        Role.NAME,
        Role.TYPE,
        Role.EXTRA,
        Role.IGNORE,
    }
    groups = {name: {r: named.get(r, own[r]) for r in own if r in kept} for name, own in STOP_ROLES.items()}
    return {name: own for name, own in groups.items() if own}


_OF_CUSTOMERS = (Role.PHONE, Role.NOTE, Role.SERVICE, Role.SKILLS, Role.SKILL)
RECORD_ROLES = {
    Kind.DEPOTS: _only(Role.ID, service="Time to load", status="In use"),
    Kind.PLACES: _only(Role.ID, Role.ALLOWED, *_OF_CUSTOMERS, route="Usual vehicle", status="Active"),
    Kind.ORDERS: _only(
        *(*_OF_CUSTOMERS, Role.PICKUP, Role.UNIT, Role.PRIORITY, Role.STATUS, Role.SPLIT),
        id="Order number", name="Customer's name", location="Customer", plan="Delivery date", demand="Amount",
    ),
}  # fmt: skip
"""The roles in a file of depots, customers or orders that is read for a team's records."""

KINDS: dict[str, str] = {
    Kind.ORDERS: "The list to plan",
    Kind.PLACES: "Places that the orders go to",
    Kind.DEPOTS: "Depots",
    Kind.VEHICLES: "Vehicles",
    Kind.MATRIX: "Distances or travel times",
    Kind.SETTINGS: "Settings, such as a capacity",
    Kind.IGNORE: "Nothing for this plan",
}
STATUSES = {"plan": "To be planned", "skip": "Not to be planned"}
TASKS = {
    "delivery": "A delivery",
    "pickup": "A pickup",
    "both": "Delivers, and collects as much",
    "depot": "A depot",
    "skip": "No visit: leave these rows out",
}
PROFILES = {"car": "Car or van", "lorry": "Lorry", "bicycle": "Bicycle", "foot": "On foot"}
ANSWERS = {"yes": "Yes", "no": "No"}
LEVELS = {level: level.capitalize() for level in ("lowest", "low", "normal", "high", "urgent", "critical")}
ANY, NONE, DELIVERED = "any", "none", "delivered"


def locates(roles: Collection[Role]) -> bool:
    """Whether columns with these roles say where each stop is."""
    return any(set(pair) <= set(roles) for pair in (POSITION[:2], POSITION[2:4], POSITION[4:]))


def role_groups(kind: Kind) -> Groups:
    return {Kind.VEHICLES: VEHICLE_ROLES, Kind.DRIVERS: DRIVER_ROLES}.get(kind, STOP_ROLES)


def role_labels(kind: Kind) -> dict[str, str]:
    return {role: label for group in role_groups(kind).values() for role, label in group.items()}
