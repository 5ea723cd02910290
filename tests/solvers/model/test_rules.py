import math
from dataclasses import fields

import pytest

from solvers import InputError, Rules
from solvers.model import RULES, rule_phrase

CHANGED = Rules(
    open_routes=True,
    max_vehicles=1,
    capacity=1200.5,
    max_duration=480,
    rounding="ceil",
    objective="vehicles",
    backhauls="last",
    balance="stops",
    balance_weight=0,
    allow_unserved=True,
    split="any",
    waiting_counts=True,
    speed=1 / 7,
    traffic="22:00-02:00=0.8,07:00-09:00=1.5",
)


@pytest.mark.parametrize("by_the_hour", [False, True])
def test_every_rule_goes_to_json_and_back(by_the_hour):
    assert all(getattr(CHANGED, field.name) != field.default for field in fields(Rules))
    assert CHANGED.changed(CHANGED.to_json(by_the_hour), by_the_hour) == CHANGED
    assert CHANGED.changed(Rules().to_json(by_the_hour), by_the_hour) == Rules()


def test_a_problem_takes_a_speed_in_one_unit_only():
    assert Rules().changed({"speed_per_hour": 30}, by_the_hour=True).speed == 0.5
    with pytest.raises(InputError, match="speed_per_hour"):
        Rules().changed({"speed": 40}, by_the_hour=True)
    with pytest.raises(InputError, match="needs times of day"):
        Rules().changed({"speed_per_hour": 40})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"capacity": 0}, "capacity must be more than 0"),
        ({"max_duration": math.nan}, "longest route must be more than 0"),
        ({"capacity": "ten"}, "capacity must be a number"),
        ({"max_vehicles": [2]}, "fleet must be a number"),
        ({"max_vehicles": 2.5}, "a whole number"),
        ({"max_vehicles": 0}, "at least 1 vehicle"),
        ({"speed": math.inf}, "speed must be finite"),
        ({"balance_weight": -1}, "0 or more"),
        ({"rounding": "up"}, "one of exact, round"),
        ({"capcity": 3}, "no rule 'capcity'"),
    ],
)
def test_a_bad_rule_is_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        Rules().changed(changes)


def test_a_rule_has_a_phrase_for_its_value():
    names = ("max_vehicles", "capacity", "open_routes", "rounding")
    phrases = [
        [rule_phrase(RULES[name], getattr(rules, name)) for name in names] for rules in (Rules(), CHANGED)
    ]
    assert phrases == [
        ["any fleet", "any load", "closed routes", "unrounded"],
        ["1 vehicle", "capacity 1,200.5", "open routes", "rounded up"],
    ]
