import pickle
import random

import pytest

from solvers import InputError, Problem, Rules, Vehicle
from solvers.model import Traffic
from solvers.model.data import Profile


def test_periods_are_written_in_order_and_read_back():
    traffic = Traffic(" 22:00 \u2013 2:00 = .8; 7:00-09:00=1.50, 12:00-13:00=1,")
    assert str(traffic) == "07:00-09:00=1.5,22:00-02:00=0.8"
    assert traffic == Traffic(str(traffic)) == Traffic([(1320, 120, 0.8), (420, 540, 1.5)])
    assert pickle.loads(pickle.dumps(traffic)) == traffic
    assert not Traffic("") and not Traffic("none")


@pytest.mark.parametrize(
    "typed",
    [
        "7-9=2,16-18:30=1.3",
        "7.00-9.00=2,0,16.00-18.30=1,3",
        "7:00 - 9:00 x 2 16:00 - 18:30 x 1,3",
        Traffic([(420, 540, 2), (960, 1110, 1.3)]).in_words,
    ],
)
def test_periods_are_read_as_people_type_them_and_as_pages_show_them(typed):
    assert str(Traffic(typed)) == "07:00-09:00=2,16:00-18:30=1.3"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("07:00-09:00", "'07:00-09:00' is not a traffic period"),
        ("07:00-09:00=1,5,3", "not a traffic period"),
        ("4pm-6pm=1.3", "24-hour clock"),
        ("07:00-09:00=50%", "how many times as long"),
        ("07:60-09:00=2", "not a traffic period"),
        ("07:00-09:00=nan", "not a traffic period"),
        ("07:00-09:00=0", "factor from 0.1 to 20, not 0"),
        ("07:00-09:00=-2", "factor from 0.1 to 20, not -2"),
        ("07:00-09:00=150", "factor from 0.1 to 20, not 150"),
        ("07:00-07:00=2", "ends when it starts"),
        ("22:00-26:00=2", "between 00:00 and 24:00"),
        ("07:00-09:00=2,08:59-10:00=2", "07:00-09:00 and 08:59-10:00 overlap"),
        ("01:00-03:00=2,23:00-02:00=1", "23:00-02:00 and 01:00-03:00 overlap"),
        ([(0.5, 60, 2)], "whole minute"),
        (1.5, "a list of periods"),
        ([(1, 2)], "a list of periods"),
    ],
)
def test_bad_periods_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        Rules(traffic=given)


def test_the_pace_changes_in_mid_leg_and_every_day():
    traffic = Traffic("07:00-09:00=2,23:00-01:00=0.5")
    assert traffic.arrival(410, 30) == pytest.approx(460)
    assert traffic.arrival(1440 + 530, 30) == pytest.approx(1440 + 565)
    assert traffic.arrival(-70, 270) == pytest.approx(80)
    assert list(traffic.changes(420, 1900)) == [540, 1380, 1500, 1860]
    assert (traffic.fastest, traffic.pace_at(1440)) == (0.5, (0.5, 1500))
    draw = random.Random(1)
    for start, drive in ((draw.uniform(-3000, 3000), draw.uniform(0, 2000)) for _ in range(200)):
        assert traffic.departure(traffic.arrival(start, drive), drive) == pytest.approx(start)


def test_only_motor_vehicles_are_slowed():
    slowed, spared = (
        ["car", "lorry", "driving-hgv", "motor bike"],
        ["bicycle", "foot", "cycling-road", "Bike"],
    )
    problem = Problem.create(
        coords=[(0, 0), (1, 1)],
        vehicles=[Vehicle(profile=name) for name in slowed + spared],
        profiles=dict.fromkeys(slowed + spared, Profile()),
        rules=Rules(traffic="07:00-09:00=2"),
    )
    assert [v.profile for v in problem.vehicles if problem.traffic_for(v)] == slowed


def test_rules_without_traffic_are_stored_as_before():
    assert "traffic" not in Rules().to_stored_json()
    rules = Rules(traffic="07:00-09:00=2")
    assert Rules.from_json(rules.to_stored_json()) == rules
