import pytest

from solvers import InputError
from solvers.model import Period
from solvers.planning import Week, weekdays_text


def test_a_period_replaces_only_what_it_overlaps():
    week = Week.of([([0, 1], Period(420, 600, 1.5)), ([1, 2], Period(1320, 120, 1.2))])
    changed = week.with_rows([([0], Period(480, 540, 2)), ([1], Period(0, 480, 1))])
    assert changed.to_json()[:4] == [
        "07:00-08:00=1.5,08:00-09:00=2,09:00-10:00=1.5",
        "08:00-10:00=1.5,22:00-24:00=1.2",
        "22:00-02:00=1.2",
        "",
    ]
    assert Week.from_json(changed.to_json()) == Week.of(changed.rows) == changed


def test_an_overlap_names_its_weekday():
    with pytest.raises(InputError, match=r"Friday: .* 07:00-09:00 and 08:00-10:00 overlap"):
        Week.of([([0, 4], Period(420, 540, 1.5)), ([4, 5], Period(480, 600, 1.2))])


def test_weekdays_in_a_row_are_a_range():
    assert weekdays_text([6, 0, 1, 2, 5]) == "Mon–Wed, Sat, Sun"
