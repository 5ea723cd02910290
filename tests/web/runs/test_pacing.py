import heapq

import pytest

from vrpweb.runs.pacing import TURN, USUAL_WAIT, Turns


@pytest.mark.parametrize(("watchers", "rate"), [(1, 1 / USUAL_WAIT), (3, 3 / USUAL_WAIT), (20, 1 / TURN)])
def test_a_few_watchers_keep_the_usual_pace_and_a_crowd_takes_turns(watchers, rate):
    now, requests, due = 0.0, 0, [0.0] * watchers
    turns = Turns(lambda: now)
    while (now := heapq.heappop(due)) < 600:
        requests += 1
        heapq.heappush(due, now + max(USUAL_WAIT, turns.wait_for_next(TURN)))
    assert requests / 600 == pytest.approx(rate, rel=0.05)
