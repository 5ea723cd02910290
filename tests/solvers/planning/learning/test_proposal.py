from functools import cache
from statistics import fmean

import pytest

from solvers.model import Period
from solvers.planning import Week
from tests.solvers.planning.learning.accuracy import errors
from tests.solvers.planning.learning.support import USUAL_STAY, history, proposal_for
from tests.solvers.planning.learning.town import WORKDAYS, Town


@cache
def rush():
    town = Town(1)
    return town, history(town, 25)


def test_rush_hours_and_stays_are_found_among_careless_marks():
    town, days = rush()
    proposal = proposal_for(town, days)
    within, outside = errors(town, proposal)
    assert within < 0.12 and outside < 0.02
    true = [town.shops[found.customer].stay for found in proposal.stays]
    pairs = list(zip(proposal.stays, true, strict=True))
    assert len(pairs) > 150 and fmean(abs(found.minutes - stay) for found, stay in pairs) < 1.6
    assert fmean(found.measured.low <= stay <= found.measured.high for found, stay in pairs) > 0.88
    is_nearer = [abs(own.minutes - stay) < abs(USUAL_STAY - stay) for own, stay in pairs if own.is_change]
    assert len(is_nearer) > 25 and fmean(is_nearer) > 0.85
    assert proposal.check.days == 6 and proposal.check.gain > 10


def test_accepting_and_learning_again_proposes_nothing_more():
    town, days = rush()
    first = proposal_for(town, days)
    stays = {shop.number: USUAL_STAY for shop in town.shops}
    stays |= {found.customer: found.minutes for found in first.stays if found.is_change}
    again = proposal_for(town, days, first.proposed_week, stays)
    assert [own.measured for own in again.periods] == [own.measured for own in first.periods]
    assert not again.has_changes


def test_a_period_goes_where_marks_contradict_it_and_stays_where_there_are_none():
    town, days = rush()
    unseen = [([5], Period(420, 540, 2)), (range(7), Period(1320, 120, 1.4))]
    proposed = proposal_for(town, days, Week.of([(WORKDAYS, Period(600, 690, 1.5)), *unseen])).proposed_week
    assert proposed.days[5] == Week.of(unseen).days[5]
    assert [proposed.days[2].pace_at(time)[0] for time in (630, 1380, 60)] == [1, 1.4, 1.4]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"radius": 30, "stops": 12},
        {"busy_mornings": 4},
        {"breakfast": 570},
        {"bicycles": 3},
        {"bicycles": 5},
    ],
    ids=str,
)
def test_breaks_busy_shops_and_bicycles_are_no_rush_hour(options):
    town = Town(2, periods=[], **options)
    proposal = proposal_for(town, history(town, 15))
    assert proposal.is_enough and proposal.periods == [] and proposal.stays


def test_a_slow_half_hour_by_itself_is_taken_for_the_drivers_break():
    town = Town(1004, periods=[], breakfast=570)
    proposal = proposal_for(town, history(town, 20))
    (profile,) = proposal.profiles
    assert profile.measured[profile.starts.index(570)].low > 1.5
    assert proposal.periods == []


def test_a_weekday_gets_its_own_periods_where_it_differs():
    town = Town(3, periods=[(WORKDAYS, 420, 540, 1.6), ([4], 840, 1020, 1.6)])
    week = proposal_for(town, history(town, 36, weekdays=range(6))).proposed_week
    assert [own.pace_at(480)[0] for own in week.days] == pytest.approx([1.6] * 5 + [1, 1], abs=0.15)
    assert [own.pace_at(930)[0] for own in week.days] == pytest.approx([1, 1, 1, 1, 1.6, 1, 1], abs=0.15)


def test_one_days_jam_is_no_period():
    town = Town(4, periods=[])
    days = history(town, 15)
    town.periods = [(WORKDAYS, 540, 720, 2.5)]
    assert proposal_for(town, days | history(town, 1)).periods == []


def test_marks_without_any_scatter_give_the_exact_values():
    town, days = rush()
    exact = {date: gaps.copy() for date, gaps in days.items()}
    for gaps in exact.values():
        gaps["took"] = 1.25 * gaps["free"] + 3 + gaps["customer"] % 7
    proposal = proposal_for(town, exact)
    assert [own.period.factor for own in proposal.periods] == [1.25]
    assert all(own.minutes == 3 + own.customer % 7 for own in proposal.stays)


def test_too_few_days_or_visits_propose_nothing():
    town, days = rush()
    for few in {}, dict(list(days.items())[:4]), {date: gaps[:3] for date, gaps in days.items()}:
        proposal = proposal_for(town, few)
        assert not (proposal.is_enough or proposal.periods or proposal.stays or proposal.check)
