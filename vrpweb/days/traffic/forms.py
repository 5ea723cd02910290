"""The table in which a planner edits the team's periods."""

from __future__ import annotations

from typing import Any

from django import forms

from solvers import InputError
from solvers.io.spreadsheets import WEEKDAYS
from solvers.model import MINUTES_A_DAY, Period, Traffic, clock
from solvers.planning import Week
from vrpweb.accounts.models import Team
from vrpweb.orders.forms import NumberField

MOST_ROWS = 200
_TIME = {"type": "time"}


class PeriodForm(forms.Form):
    weekdays = forms.TypedMultipleChoiceField(
        choices=[(n, name[:3]) for n, name in enumerate(WEEKDAYS)],
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    start = forms.TimeField(label="From", required=False, widget=forms.TimeInput(_TIME))
    end = forms.TimeField(label="To", required=False, widget=forms.TimeInput(_TIME))
    factor = NumberField(
        label="Times as long",
        required=False,
        widget=forms.NumberInput({"step": "any", "placeholder": "1.5"}),
    )
    row: tuple[list[int], Period] | None = None
    """None if it was left empty."""

    def clean(self) -> None:
        start, end, factor = values = [self.cleaned_data.get(name) for name in ("start", "end", "factor")]
        if self.errors or values == [None] * 3:
            return
        if start is None or end is None or factor is None or not self.cleaned_data["weekdays"]:
            raise forms.ValidationError("Give the period its weekdays, both times and a factor.")
        minutes = (60 * time.hour + time.minute for time in (start, end))
        period = Period(next(minutes), next(minutes) or MINUTES_A_DAY, factor)
        try:
            Traffic([period])
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
        self.row = self.cleaned_data["weekdays"], period


class _Periods(forms.BaseFormSet):
    week: Week

    def clean(self) -> None:
        if any(self.errors):
            return
        try:
            self.week = Week.of(
                [form.row for form in self.forms if form.row and form not in self.deleted_forms]
            )
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


def periods_form(team: Team, data: Any = None) -> Any:
    """The team's periods, and empty rows for more."""
    rows: list[dict[str, Any]] = [
        {"weekdays": days, "start": clock(start), "end": clock(end % MINUTES_A_DAY), "factor": factor}
        for days, (start, end, factor) in team.week.rows
    ]
    rows += [{"weekdays": team.working_days}] * 2
    limits: dict[str, Any] = {"max_num": MOST_ROWS, "absolute_max": MOST_ROWS, "validate_max": True}
    formset = forms.formset_factory(PeriodForm, _Periods, extra=0, can_delete=True, **limits)
    return formset(data, initial=None if data else rows)
