"""The roles of the columns in a list of vehicles."""

from __future__ import annotations

import re
from collections.abc import Collection

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import key_of
from solvers.io.spreadsheets.mapping import ColumnMap, TableMap
from solvers.io.spreadsheets.propose.columns import counts_rows, described, doubt, fits, is_flag
from solvers.io.spreadsheets.propose.headers import ABOUT_TIME, WHO_DRIVES, is_label, meanings, without
from solvers.io.spreadsheets.propose.loads import measure_of
from solvers.io.spreadsheets.propose.marks import TYPED
from solvers.io.spreadsheets.propose.profiles import size_role
from solvers.io.spreadsheets.propose.rule_roles import holds_units
from solvers.io.spreadsheets.roles import VEHICLE_LABELS, Role
from solvers.io.spreadsheets.values.times import is_span_of_day, is_time_of_day
from solvers.io.spreadsheets.values.types import Type, says_no
from solvers.io.spreadsheets.values.units import unit_in
from solvers.io.spreadsheets.words import words_of

_AXES = {Role.LATITUDE: "LATITUDE", Role.Y: "LATITUDE", Role.LONGITUDE: "LONGITUDE", Role.X: "LONGITUDE"}
_ANY_RULE = (
    Role.CAPACITY, Role.COUNT, Role.MAX_STOPS, Role.MAX_DISTANCE, Role.SHIFT, Role.SHIFT_START,
    Role.SHIFT_END, Role.MAX_DURATION, Role.FIXED_COST, Role.DISTANCE_COST, Role.HEIGHT, Role.WIDTH,
    Role.GROSS_WEIGHT,
)  # fmt: skip


def take_vehicle_roles(table: TableMap, places: Collection[str]) -> None:
    """Give a vehicle table's columns their roles.

    `places` are the keys by which a vehicle may name a depot.
    """
    for column in table.free:
        is_first = column is table.columns[0]
        are_places = bool(column.distinct) and all(key_of(text) in places for text in column.distinct)
        role = vehicle_role(column.header, column, are_places) if column.header else None
        role = role or (Role.NAME if is_first and Type.TEXT in column.type and column.header else None)
        if role in VEHICLE_LABELS and not table.is_open(role):
            role = Role.MODEL  # a further label, which a stop may ask for too
        # The typed table's headers are our own, so a cell that does not fit one is a fault.
        role = role or (vehicle_role(column.header) if words.count.match(column.header) else None)
        is_fit = role is not None and (fits(column, role) or not column.sample or table.source == TYPED)
        may_be_a_rule = column.type & ~Type.TEXT & ~Type.DATE and not all(map(says_no, column.distinct))
        if role is Role.SPEED and words.maximum.occur_in(column.header) and table.source != TYPED:
            doubt(column, f"Is {described(column)} the speed to plan with?", [role], "It sets no rule")
        elif role and is_fit and table.is_open(role):
            column.take(role if any(column.cells) or column.sample else Role.EXTRA)
        elif column.sample and (role or (may_be_a_rule and not _holds_years(column))):
            roles = [role] if role else [] if is_flag(column) else [*_ANY_RULE]
            roles += [Role.SKILL, Role.STATUS] if Type.ANSWER in column.type else []
            roles += [Role.START, Role.END] if are_places or Type.POSITION in column.type else []
            doubt(column, f"What is {described(column)}?", roles, "It sets no rule")
            column.doubt = column.doubt if role not in VEHICLE_LABELS else None


def _holds_years(column: ColumnMap) -> bool:
    distinct = column.distinct
    return all(re.fullmatch("20[0-3][0-9]", text) for text in distinct) and not set(distinct) <= {"2000"}


def vehicle_role(header: str, column: ColumnMap | None = None, are_places: bool = False) -> Role | None:
    """The role that a header suggests.

    Without `column`, "Start" is a place. EXTRA is known to set no rule.
    """
    if column and holds_units(column):
        return Role.UNIT
    if size := size_role(header, column):
        return size
    is_detail = words.vehicle_detail.occur_in(header) or words.vehicle_detail.match(header)
    if words.cost.occur_in(header) or ("/" in header and any(sign in header for sign in "€$£")):
        return _cost(header) or (Role.EXTRA if is_detail else None)
    is_limit = words.terms("distance", "plate").occur_in(" ".join(without(header, "unit_km", "unit_mi")))
    # "Length (m)" is the vehicle's, but "Break (m)" is in minutes, and loading metres are a capacity.
    is_measure = words.terms("capacity", "amount", "rest", "reload", "about_time", "maximum").occur_in(header)
    is_size = words_of(header)[-1:] == ("m",) and not is_measure
    if words.vehicle_detail.match(header) and not words.plate.occur_in(header):
        return Role.EXTRA
    if (is_detail or is_size) and not is_limit:
        return Role.EXTRA
    if words.factor.occur_in(header) and not words.speed.occur_in(header):
        return None
    role = _limit(header, column) or _pause(header, column)
    return role or _where_or_when(header, column, are_places) or _label(header, column)


def _cost(header: str) -> Role | None:
    if words.hourly.occur_in(header) and words.terms("stops", "service").occur_in(header):
        return Role.SERVICE_COST
    if words.other_cost.occur_in(header):
        return None
    if words.distance.occur_in(header):
        return Role.DISTANCE_COST
    if words.hourly.occur_in(header):
        return Role.DRIVING_COST if words.driving.occur_in(header) else Role.DUTY_COST
    return Role.FIXED_COST if words.fixed.occur_in(header) or words.cost.match(header) else None


def _limit(header: str, column: ColumnMap | None) -> Role | None:
    is_most = words.maximum.occur_in(header)
    if words.speed.occur_in(header):
        return Role.SPEED_FACTOR if words.factor.occur_in(header) else Role.SPEED
    is_per_route = words.terms("trips", "route").occur_in(header)
    if words.stops.occur_in(header) and (is_most or is_per_route or words.stops.match(header)):
        return Role.MAX_STOPS
    if words.capacity.occur_in(header) or (measure_of(header) and words.trips.occur_in(header)):
        return Role.CAPACITY
    if words.terms("rest", "reload").occur_in(header):
        return None
    if words.distance.occur_in(header) and (is_most or words.distance.match(header)):
        return Role.MAX_DISTANCE
    is_bound = words.terms("start", "end").occur_in(header)
    if words.driving.occur_in(header) and not words.trips.occur_in(header) and not is_bound:
        is_timed = is_most or ABOUT_TIME.occur_in(header) or words.driving.match(header)
        has_figures = column is None or column.type & (Type.NUMBER | Type.TIME)
        return Role.MAX_DRIVING if is_timed and has_figures else None
    is_length = words.terms("duration", "about_time", "shift").occur_in(header)
    return Role.MAX_DURATION if is_most and is_length and not is_bound else None


def _pause(header: str, column: ColumnMap | None) -> Role | None:
    if words.rest.occur_in(header):
        if (column and column.share(is_span_of_day) > 0.5) or Role.WINDOW in meanings(header):
            return Role.BREAK_WINDOW
        if words.after.occur_in(header):
            return Role.BREAK_AFTER
        if words.end.occur_in(header):
            return Role.BREAK_UNTIL
        is_moment = column is not None and Type.TIME in column.type and Type.SHORT_TIME not in column.type
        return Role.BREAK_FROM if is_moment or words.start.occur_in(header) else Role.BREAK
    if words.reload.occur_in(header) and not measure_of(header):
        if words.maximum.occur_in(header):
            return Role.MAX_RELOADS
        is_timed = ABOUT_TIME.occur_in(header) or words.duration.occur_in(header) or "zeit" in header
        return Role.RELOAD_TIME if is_timed or unit_in(header) else Role.RELOAD
    if words.trips.occur_in(header):
        if column and is_flag(column):
            return Role.RELOAD
        # In "Boxes on trips", the trips are not what is counted.
        usual = ("trips", "maximum", "count", "id", "of", "date", "fixed", "vehicle", "allowed", "per")
        return None if without(header, *usual) else Role.MAX_TRIPS
    return None


def _where_or_when(header: str, column: ColumnMap | None, are_places: bool) -> Role | None:
    named, is_end, says_returns = meanings(header), words.end.occur_in(header), words.returns.occur_in(header)
    if axis := next((_AXES[role] for role in _AXES if role in named), None):
        return Role[f"{'END' if is_end else 'START'}_{axis}"]
    if column and column.share(is_span_of_day) > 0.5:
        return Role.SHIFT
    for terms, role in ((words.not_before, Role.SHIFT_START), (words.not_after, Role.SHIFT_END)):
        if column and terms.match(header) and column.share(is_time_of_day) >= 0.7:
            return role
    is_answered = column and Type.ANSWER in column.type and (says_returns or is_flag(column))
    if is_end and is_answered and not are_places:
        return Role.RETURNS
    if is_end or words.start.occur_in(header):
        says_time = words.terms("about_time", "shift").occur_in(header) and len(words_of(header)) > 1
        if column is None or not column.sample:
            is_time = says_time or (ABOUT_TIME.occur_in(header) or words.shift.occur_in(header))
        else:
            is_id = are_places and not says_time and not words.bound.occur_in(header)
            says_place = words.terms("depot", "location", "base").occur_in(header)
            is_time = Type.TEXT not in column.type and Type.TIME in column.type
            is_time |= bool(column.type & (Type.NUMBER | Type.TIME)) and not is_id and not says_place
        start, end = (Role.SHIFT_START, Role.SHIFT_END) if is_time else (Role.START, Role.END)
        return end if is_end else start
    if words.terms("duration", "shift").occur_in(header) or Role.WINDOW in named:
        if column is None or Type.WINDOW in column.type or not column.sample:
            return Role.SHIFT
        return Role.MAX_DURATION if column.type & (Type.NUMBER | Type.TIME) else Role.PLAN
    if words.home.occur_in(header) and not words.depot.occur_in(header):
        return Role.HOME
    is_base = words.terms("depot", "base").occur_in(header) or Role.POINT in named
    return Role.DEPOT if is_base and not counts_vehicles(header) else None


def _label(header: str, column: ColumnMap | None) -> Role | None:
    named, types = meanings(header), column.type if column else Type(0)
    are_numbers, is_yes_or_no = column is None or Type.NUMBER in types, column and is_flag(column)
    is_count = words.count.match(header) or words.fleet_size.match(header) or counts_vehicles(header)
    numbers_rows = column and is_label(header) and len(column.distinct) > 1 and counts_rows(column)
    is_available = words.included.match(header) and (is_yes_or_no or not is_count)
    is_laid_up = is_yes_or_no and words.out_of_service.occur_in(header)
    is_french_count = column and words_of(header) == ("nombre",)  # in Spanish it is the name
    is_most_load = words.maximum.occur_in(header) and words.load.occur_in(header)
    tests = {
        Role.STATUS: words.status.occur_in(header) or is_available or is_laid_up,
        Role.COUNT: are_numbers and not numbers_rows and (is_count or is_french_count),
        Role.PLAN: column and words.terms("date", "plan").match(header) and Type.ANSWER not in types,
        Role.SKILL: is_yes_or_no or (words.equipment.occur_in(header) and Type.ANSWER in types),
        Role.PLATE: words.plate.occur_in(header),
        Role.EXTRA: words.remark.occur_in(header),
        Role.SKILLS: words.terms("skills", "features").occur_in(header),
        Role.PROFILE: words.profile.occur_in(header),
        Role.CAPACITY: are_numbers and (measure_of(header) or Role.DEMAND in named or is_most_load),
        Role.MODEL: Role.TYPE in named,
        Role.DRIVER: words.driver.occur_in(header),
        Role.ID: is_label(header),
        Role.NAME: Role.NAME in named or words.vehicle.occur_in(header),
    }
    role = next(filter(tests.get, tests), None)
    # "Vehicle size" over numbers is no name, and may be a limit.
    is_figure = Type.NUMBER in types and without(header, "vehicle", "driver", "name", "id", "type", "of")
    return None if is_figure and role in (Role.NAME, Role.DRIVER) else role


def counts_vehicles(header: str) -> bool:
    """Whether a header counts vehicles, as "No. of trucks" and "Units available" do, unlike "Truck no."."""
    parts = without(header, "of")
    vehicles = [word for word in parts if WHO_DRIVES.match(word)]
    rest = [word for word in parts if word not in vehicles]
    if len(parts) < 2 or not rest:
        return False
    if all(is_label(word) or word in ("n", "nombre", "nb") for word in rest):
        return any(word.endswith("s") or words.several_vehicles.match(word) for word in vehicles)
    if vehicles and all(map(words.included.match, rest)) and not vehicles[0].endswith("s"):
        return False  # "Vehicle available" is a status
    return all(words.terms("count", "included").match(word) or is_label(word) for word in rest)
