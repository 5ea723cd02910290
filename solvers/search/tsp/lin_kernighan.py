"""Lin and Kernighan's search (1973), with a 3-opt move as each step so that it includes Or-opt.

Taking one edge out leaves a path. A step joins the path's head to a candidate and breaks the path
elsewhere, which gives it a new head. Steps are only planned, as flips through which the path is read:
the tour itself changes once closing the path is known to gain.
"""

from __future__ import annotations

from collections.abc import Generator

from solvers.jit.decorators import inlined, kernel
from solvers.search.distances import distance
from solvers.search.rng import Rng, below
from solvers.search.tsp.graph import Graph, Ints
from solvers.search.tsp.tour import (
    JOURNAL_SIZE,
    JOURNALLED,
    MAX_FLIPS,
    QUEUED,
    WORK,
    Tour,
    dequeue,
    make_flips,
    undo_journal,
    wrapped,
)

# Depths of search. A greater number chains that many 3-opt moves, up to MAX_FLIPS / 3.
TWO_OPT, THREE_OPT, LIN_KERNIGHAN = 0, 1, 12

SLICE_WORK = 300_000
_KICK_WALK = 25  # steps through the candidate graph to each cut of a double bridge


def descend(graph: Graph, tour: Tour, depth: int, rng: Rng) -> Generator[None, None, float]:
    """Improve until the queue is empty, yielding between slices. Returns the gain."""
    gain = search_slice(graph, tour, depth, 0, rng)[1]
    while tour.counts[QUEUED]:
        yield None
        gain += search_slice(graph, tour, depth, 0, rng)[1]
    return gain


@kernel
def search_slice(graph: Graph, tour: Tour, depth: int, kicks: int, rng: Rng) -> tuple[int, float]:
    """Kick and repair up to `kicks` times, undoing each loss; with no kicks, work through the queue.

    Returns the kicks made and the gain. Both uses share a kernel, which halves the time to compile.
    """
    counts = tour.counts
    made, total, counts[WORK] = 0, 0.0, 0
    while counts[WORK] < SLICE_WORK:
        counts[JOURNALLED] = 0
        gain = _double_bridge(graph, tour, rng) if kicks else 0.0
        work_limit = counts[WORK] + SLICE_WORK
        while counts[QUEUED] and (kicks or counts[WORK] < work_limit):
            city = dequeue(tour)
            for step in (1, -1):
                if not kicks or (counts[WORK] < work_limit and counts[JOURNALLED] < JOURNAL_SIZE - MAX_FLIPS):
                    gain += _chain(graph, tour, city, step, depth)
        if gain < 0:
            undo_journal(tour)
        total += max(0.0, gain)
        made += kicks > 0
        if made == kicks:
            break
    return made, total


@kernel
def _double_bridge(graph: Graph, tour: Tour, rng: Rng) -> float:
    """Cut near one random city, and put B C D back as D C B. Returns the gain, seldom positive."""
    size, width = graph.near.shape
    city = below(rng, size)
    origin = tour.place[city]
    first = second = third = size
    for _ in range(3):
        for _ in range(_KICK_WALK):
            city = graph.near[city, below(rng, width)]
        cut = wrapped(tour.place[city] - origin, size)
        first, second, third = min(first, cut), min(second, max(first, cut)), min(third, max(second, cut))
    tour.counts[WORK] += _KICK_WALK
    if not 0 < first < second < third:
        return 0.0
    gain, count = 0.0, 0
    for low, high in ((0, first - 1), (first, second - 1), (second, third - 1), (0, third - 1)):
        tour.flips[count, 0], tour.flips[count, 1] = low, high
        count += 1
    for cut, opposite in ((0, second), (first, third), (second, 0), (third, first)):
        before = tour.order[wrapped(origin + cut - 1, size)]
        gain += distance(graph.distances, before, tour.order[wrapped(origin + cut, size)])
        gain -= distance(graph.distances, before, tour.order[wrapped(origin + opposite, size)])
    make_flips(tour, origin, 1, count)
    return gain


@kernel
def _chain(graph: Graph, tour: Tour, tail: int, step: int, depth: int) -> float:
    """Break the edge on one side of `tail` and search from it. Makes the first gain found and returns it.

    As in the literature, a step adds (head, t3), removes (t3, t4), adds (t4, t5) and removes (t5, t6);
    p3 to p6 are those cities' offsets along the path.
    """
    distances, near, near_length, tolerance = graph
    order, place, flips = tour.order, tour.place, tour.flips
    size = len(order)
    origin = wrapped(place[tail] + step, size)
    head, count = order[origin], 0
    gain = distance(distances, tail, head)
    for _ in range(max(1, depth)):
        best, best_head, best3, best4, best5, best6 = 0.0, -1, 0, 0, 0, 0
        closed = 0.0
        for choice in range(2 * near.shape[1]):
            t3, gain1 = near[head, choice >> 1], gain - near_length[head, choice >> 1]
            if gain1 <= tolerance or closed > tolerance:
                break
            if t3 == tail or _adjacent(place, head, t3):
                continue
            p3 = _offset_of(place[t3], size, flips, count, origin, step)
            p4 = p3 + 1 if choice & 1 else p3 - 1
            t4 = order[_place_of(p4, size, flips, count, origin, step)]
            if p3 < 2 or not _adjacent(place, t3, t4):
                continue
            tour.counts[WORK] += 2
            gain2 = gain1 + distance(distances, t3, t4)
            closed = gain2 - distance(distances, t4, tail) if p4 < p3 else 0.0
            if closed > tolerance:
                best_head, best3, best4, best5 = t4, p3, p4, -1
                break
            for rank in range(near.shape[1] if depth else 0):
                t5, gain3 = near[t4, rank], gain2 - near_length[t4, rank]
                if gain3 <= tolerance or closed > tolerance:
                    break
                if t5 == tail or _adjacent(place, t4, t5):
                    continue
                tour.counts[WORK] += 1
                p5 = _offset_of(place[t5], size, flips, count, origin, step)
                # Only these cuts leave one path. With t4 beyond t3, the cut must open the loop up to t3.
                cut_before = p5 > p3 if p4 < p3 else 0 < p5 < p3
                cut_after = p5 < min(p3, p4 - 1)
                for p6 in range(p5 - 1 if cut_before else p5 + 1, p5 + 2 if cut_after else p5, 2):
                    t6 = order[_place_of(p6, size, flips, count, origin, step)]
                    if not _adjacent(place, t5, t6):
                        continue
                    gain4 = gain3 + distance(distances, t5, t6)
                    closed = gain4 - distance(distances, t6, tail)
                    if closed > tolerance or (gain4 > best and gain4 > near_length[t6, 0]):
                        best, best_head, best3, best4, best5, best6 = gain4, t6, p3, p4, p5, p6
                    if closed > tolerance:
                        break
        if best_head < 0:
            break
        count = _plan_step(flips, count, best3, best4, best5, best6)
        if closed > tolerance:
            make_flips(tour, origin, step, count)
            return closed
        head, gain = best_head, best
    return 0.0


@kernel
def _plan_step(flips: Ints, count: int, p3: int, p4: int, p5: int, p6: int) -> int:
    """Append the flips that make t6 the head, or t4 if `p5` is negative. Returns the new count."""
    if p4 < p3:
        flips[count, 0], flips[count, 1] = 0, p4
        flips[count + 1, 0], flips[count + 1, 1] = 0, p6 if p5 > p3 else p4 - p6
        return count + (1 if p5 < 0 else 2)
    flips[count, 0], flips[count, 1] = 0, min(p5, p6)
    flips[count + 1, 0], flips[count + 1, 1] = max(p5, p6), p3
    flips[count + 2, 0], flips[count + 2, 1] = 0, p3
    return count + (2 if p6 < p5 else 3)


@inlined
def _adjacent(place: Ints, a: int, b: int) -> bool:
    """Whether the tour has this edge. A chain removes no other edges, and adds only others."""
    apart = abs(place[a] - place[b])
    return apart == 1 or apart == len(place) - 1


@inlined
def _offset_of(place: int, size: int, flips: Ints, count: int, origin: int, step: int) -> int:
    offset = wrapped((place - origin) * step, size)
    for flip in range(count):
        low, high = flips[flip, 0], flips[flip, 1]
        offset = low + high - offset if (low <= offset) & (offset <= high) else offset
    return offset


@inlined
def _place_of(offset: int, size: int, flips: Ints, count: int, origin: int, step: int) -> int:
    for flip in range(count - 1, -1, -1):
        low, high = flips[flip, 0], flips[flip, 1]
        offset = low + high - offset if (low <= offset) & (offset <= high) else offset
    return wrapped(origin + offset * step, size)
