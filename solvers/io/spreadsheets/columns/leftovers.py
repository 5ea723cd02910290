"""Columns that could change the plan and are not in it. Each is named, with what follows."""

from __future__ import annotations

import re

from solvers.io.spreadsheets.cells import fleet_words as words
from solvers.io.spreadsheets.cells.grid import Column, key_of, text_of
from solvers.io.spreadsheets.cells.numerals import is_number, numeral
from solvers.io.spreadsheets.cells.terms import Terms, words_of
from solvers.io.spreadsheets.cells.times import date_in, is_span_of_day, is_time_of_day
from solvers.io.spreadsheets.cells.vocabulary import (
    ABOUT_TIME,
    ADDRESS,
    CONTACT,
    DEPOT,
    DEPOT_ALIAS,
    DRIVING,
    NO,
    RULES,
    is_label,
    meanings,
)
from solvers.io.spreadsheets.choices import Role
from solvers.io.spreadsheets.columns.assignment import Assignment, fits, is_yes_or_no
from solvers.io.spreadsheets.columns.by_rules import NOT_THE_ORDER
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.model.wording import listing

_ACCESS = Terms(
    "max height, max weight, max length, max width, height limit, weight limit, access, restriction*, "
    "restriccion*, restricao, acceso, acesso, zufahrt*, einschrankung*, acces, accesso, kisit*, "
    "ограничени*, 限行, 限高"
)
_PRECEDENCE = Terms(
    "predecessor, successor, precedence, depends on, visit before, visit after, sibling, pickup index, "
    "delivery index, same route, same vehicle, incompatible, first stop, last stop, vorganger"
)
_FREQUENCY = Terms(
    "frequency, visits, frecuencia, frequencia, haufigkeit, frequence, frequenza, частота, 频率, 频次"
)
_PENALTY = Terms(
    "penalty, penalid*, penaliz*, penalit*, multa, strafe*, strafkosten, ceza*, штраф*, denda, 惩罚"
)
_OUTWARDS = Terms("outbound, unload, unloading, descarga, entladen, dechargement, scarico, выгрузка, 卸货")
_UNIT = Terms(
    "unit, units, uom, unit of measure, weight unit, unidad, unidad de medida, unidade, einheit, "
    "mengeneinheit, unite, unita, birim, ед изм, единица, satuan, 单位"
)
_TIME_IN_TEXT = re.compile(r"(?i)\b[012]?\d(?::[0-5]\d|h[0-5]\d| ?(?:am|pm|uhr)\b|点)")


def mention_leftovers(assignment: Assignment, findings: Findings) -> None:
    """What a person chose to leave out needs no mention."""
    said = " ".join(findings.warnings + [note for note in findings.notes if note.startswith("Going by")])
    free = [
        column for column in assignment.free if quoted(column.title) not in said and _says_anything(column)
    ]
    by_consequence: dict[str, list[str]] = {}
    for column in free:
        _mention_called_off(column, findings)
        if consequence := _consequence(column, assignment):
            by_consequence.setdefault(consequence, []).append(quoted(column.title))
    for consequence, titles in by_consequence.items():
        findings.warn(consequence.format(listing(titles, 5)))


def _mention_called_off(column: Column, findings: Findings) -> None:
    """A remark such as "Cancelled by phone". It is free text, so the row stays."""
    if not (
        words.REMARK.occur_in(column.header) or words.STATUS.occur_in(column.header) or not column.header
    ):
        return
    marked = {
        cell
        for cell in set(column.cells)
        if any(words.CALLED_OFF.match(" ".join(words_of(text_of(cell))[:size])) for size in (1, 2, 3))
    }
    if marked:
        rows = [(n, cell) for n, cell in zip(column.row_numbers, column.cells, strict=True) if cell in marked]
        cited = listing([f"row {number} ({quoted(text_of(cell))})" for number, cell in rows], 4)
        findings.warn(
            f"Planned in spite of {quoted(column.title)}: {cited}. Leave out the rows that are called off."
        )


def _holds_times(column: Column) -> bool:
    """A telephone's 555-0130 and a postcode's 0150 only look like times."""
    header = column.header
    if (is_label(header) or CONTACT.occur_in(header) or ADDRESS.occur_in(header)) and not column.share(
        lambda cell: ":" in text_of(cell)
    ):
        return False
    is_worded = 0 < len(column.kinds) <= 6 and 2 * sum(map(words.PART_OF_DAY.match, column.kinds)) >= len(
        column.kinds
    )
    return is_worded or column.share(is_time_of_day) >= 0.7 or column.share(is_span_of_day) >= 0.7


def _tells_tasks_apart(kinds: list[str]) -> bool:
    """Some rows are called deliveries and others something else, or some bring goods in."""
    if len(kinds) > 12:
        return False
    others = [kind for kind in kinds if not (words.DELIVERY.occur_in(kind) or DEPOT_ALIAS.match(kind))]
    has_deliveries = any(words.DELIVERY.match(kind) or _OUTWARDS.match(kind) for kind in kinds)
    are_others = any(not _OUTWARDS.match(kind) for kind in others)
    return any(map(words.PICKUP.occur_in, kinds)) or (has_deliveries and are_others)


def _mixes_units(column: Column) -> bool:
    """An address's "Unit" holds the likes of 4B."""
    units = {key_of(kind).rstrip("s.") for kind in column.kinds}
    is_worded = all(re.fullmatch(r"\D+[23]?", unit) for unit in units) and any(len(u) > 1 for u in units)
    return len(units) > 1 and is_worded


def _says_anything(column: Column) -> bool:
    kinds = column.kinds
    return len(kinds) > 3 or not all(NO.match(kind) or kind in ("0.0", "0,0") for kind in kinds)


def _consequence(column: Column, assignment: Assignment) -> str:
    header, used, kinds = column.header, assignment.used, column.kinds
    is_numeric, varies = column.share(numeral) >= 0.7, len(kinds) > 1
    if words.RECORDED.occur_in(header) and not _PRECEDENCE.occur_in(header):
        return ""
    if words.REMARK.occur_in(header):
        has_times = any(_TIME_IN_TEXT.search(kind) for kind in kinds[:2000])
        return (
            "Times that are written in {} are printed on the route sheets, but not kept." if has_times else ""
        )
    if column.share(date_in) >= 0.7:
        if any(map(words.FINISHED.match, words_of(header)[:1])) and column.cells.count("") > 1:
            return "Every row is planned, whatever stands in {}."
        several = len({date_in(kind) for kind in kinds[:2000]}) > 1 and Role.PLAN not in used
        return "There are several dates in {}, and all rows are planned for one day." if several else ""
    is_timed = ABOUT_TIME.occur_in(header) and fits(column, Role.SERVICE)
    if is_timed and DRIVING.occur_in(header):
        return "The driving times in {} are not used: the routes have their own."
    is_in_words = ABOUT_TIME.occur_in(header) and any(map(_TIME_IN_TEXT.search, kinds[:200]))
    if is_timed or is_in_words or _holds_times(column):
        return (
            "The routes take no account of the times in {}. If they are a window or the time at a stop, "
            "choose that for the column."
        )
    if _PRECEDENCE.occur_in(header) or (
        words.SHIPMENT.occur_in(header) and len(kinds) < 0.6 * len(column.cells)
    ):
        return "Stops are not tied to each other by {}: each may be on any route, in any order."
    is_about_vehicles = words.VEHICLE.occur_in(header) or words.DRIVER.occur_in(header)
    if (
        words.SKILLS.occur_in(header)
        or words.EQUIPMENT.occur_in(header)
        or (_ACCESS.occur_in(header) and not is_label(header))
        or (is_about_vehicles and Role.ROUTE not in used and not meanings(header).keys() - {Role.TYPE})
        or (len(kinds) <= 6 and Role.NAME not in meanings(header) and any(map(words.EQUIPMENT.match, kinds)))
    ):
        return (
            "Any vehicle may serve any stop, whatever stands in {}. To keep to it, list the vehicles with "
            "their skills, and choose the column as the skills needed or the vehicles allowed."
        )
    if words.PICKUP.occur_in(header) or _tells_tasks_apart(kinds):
        return "No pickups were taken from {}: what is listed for those rows is delivered."
    if is_numeric and Role.DEMAND in meanings(header) and not words.SEQUENCE.match(header):
        return "The amounts in {} put no limit on a vehicle."
    if _UNIT.match(header) and Role.DEMAND in used and _mixes_units(column):
        return "The amounts are added up as they stand, although {} gives them in different units."
    if is_numeric and RULES["capacity"].occur_in(header):
        return "No capacity was taken from {}."
    is_of_the_order = not (words.STATE.match(header) or NOT_THE_ORDER.occur_in(header))
    if words.STATUS.occur_in(header) and varies and len(kinds) <= 12 and is_of_the_order:
        return "Every row is planned, whatever stands in {}."
    if varies and (words.PRIORITY.occur_in(header) or words.OPTIONAL.occur_in(header)):
        return "No stop counts for more than another, whatever stands in {}."
    if is_numeric and _PENALTY.occur_in(header):
        return (
            "The penalties in {} are no part of the cost. If one is paid for leaving a stop out, choose it "
            "as the prize."
        )
    if _FREQUENCY.occur_in(header) and kinds != ["1"]:
        return "Each stop is visited once, whatever stands in {}."
    if words.WEEKDAY.match(header) and (is_numeric or column.share(is_yes_or_no) >= 0.7):
        return "Every row is planned, whatever stands in {}."
    if (
        DEPOT.occur_in(header)
        and varies
        and len(kinds) < 0.6 * len(column.cells)
        and not column.share(is_number)
    ):
        return "Stops are not kept to the depots named in {}, which are not among this plan's."
    return ""
