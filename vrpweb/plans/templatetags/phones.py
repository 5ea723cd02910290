"""Numbers, dates and marks in the language of a driver's or a customer's phone."""

from __future__ import annotations

import math
from collections.abc import Sequence
from datetime import date

from django import template
from django.utils import dateformat, timezone
from django.utils.formats import get_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from solvers import Problem, model
from solvers.model import load_units
from vrpweb.plans.driving import Stop
from vrpweb.plans.models import Event
from vrpweb.routesheets.lines import Call, Line
from vrpweb.routesheets.sheets import RouteSheets
from vrpweb.routesheets.templatetags.routesheets import at, far

register = template.Library()

# The titles that the program gives. Any other is the planner's own text.
_TITLES = (
    gettext_noop("Address"),
    gettext_noop("Telephone"),
    gettext_noop("Delivery note"),
    gettext_noop("Skills"),
    gettext_noop("For"),
    gettext_noop("From"),
)


def _localised(number: str) -> str:
    """An English number with the language's separators: "1,200" would be read as 1.2 in the other three."""
    marks = {",": get_format("THOUSAND_SEPARATOR"), ".": get_format("DECIMAL_SEPARATOR")}
    return number.translate(str.maketrans(marks))


@register.filter
def quantity(value: float, unit: str) -> str:
    number, space, rest = model.quantity(value, unit).partition(" ")
    return _localised(number) + space + rest


@register.filter
def loads_in(amounts: Sequence[float], problem: Problem) -> str:
    """The amounts with their units. Where they are named, those of zero are left out."""
    named = list(zip(amounts, load_units(problem), strict=False))
    if problem.load_names and any(amounts):
        named = [(amount, unit) for amount, unit in named if amount]
    return " / ".join(quantity(amount, unit) for amount, unit in named)


@register.filter
def distance(length: float, sheets: RouteSheets) -> str:
    return f"{_localised(far(length, sheets))} {sheets.measures.unit}".strip()


@register.filter
def time_in(time: float | None, sheets: RouteSheets) -> str:
    return _localised(at(time, sheets))


@register.filter
def windows(line: Line, sheets: RouteSheets) -> str:
    def written(opens: float, closes: float) -> str:
        if math.isinf(closes):
            return _("from %(time)s") % {"time": time_in(opens, sheets)} if math.isfinite(opens) else ""
        if math.isinf(opens):
            return _("by %(time)s") % {"time": time_in(closes, sheets)}
        return f"{time_in(opens, sheets)}–{time_in(closes, sheets)}"

    return ", ".join(written(*window) for window in line.windows)


@register.filter
def day(value: date) -> str:
    # Translators: a date, in the letters of Django's date filter.
    return dateformat.format(value, _("l, j F Y"))


@register.filter
def own_title(title: str) -> str:
    return _(title) if title in _TITLES else title


@register.filter
def heading(stop: Stop) -> str:
    """The heading of a step that is no customer's."""
    line = stop.line
    if line.call is Call.TRANSFER:
        return _("Take over goods from %(vehicle)s") % {"vehicle": stop.step.source}
    if stop.to_load:
        return _("Load at %(place)s") % {"place": line.name} if line.name else _("Load")
    words = {Call.START: _("Start"), Call.RELOAD: _("Reload"), Call.BREAK: _("Break"), Call.END: _("End")}
    return " · ".join(filter(None, (words.get(line.call, _("Failed")), line.name)))


@register.filter
def outcome(mark: Event | None) -> str:
    if not mark:
        return ""
    word = _("Done") if mark.kind == "done" else _("Failed")
    return f"{word} {timezone.localtime(mark.happened_at):%H:%M}"


@register.filter
def remarks(stop: Stop, sheets: RouteSheets) -> str:
    if not (mark := stop.mark):
        return ""
    short = _("Missing: %(amount)s") % {"amount": loads_in(mark.short, sheets.problem)} if mark.short else ""
    return " · ".join(filter(None, (short, mark.receiver, mark.note, _("Photo") if stop.has_photo else "")))
