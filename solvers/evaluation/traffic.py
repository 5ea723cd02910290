"""The schedule of a route in traffic, where the time that it takes depends on when it sets out.

Nobody waits for traffic to clear: from a given departure, each stop is served as soon as it can be with so
many breaks behind it, and a tie goes to the least driving. Times are then piecewise linear in the departure,
so the best one is at the end of a piece, or where a limit is just met.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate

from solvers.evaluation.pieces import NOISE, Choice, Piece, State, undominated
from solvers.evaluation.schedules import TOLERANCE, Label, Schedule, Scheduler, Step
from solvers.model.problem import Problem
from solvers.model.rules import Balance, Rules
from solvers.model.traffic import MINUTES_A_DAY, Traffic
from solvers.model.vehicles import Vehicle

_WEEK = 7 * MINUTES_A_DAY
_Lateness = list[tuple[int, float, float]]


def scheduler_for(problem: Problem, vehicle: Vehicle, earliest: float) -> Scheduler:
    """The scheduler of a vehicle that sets out no sooner than that."""
    rules = problem.rules
    if traffic := problem.traffic_for(vehicle):
        return TrafficScheduler(vehicle, earliest, traffic, rules)
    longest = vehicle.max_duration if rules.waiting_counts else math.inf
    return Scheduler(vehicle, earliest, longest, vehicle.duty_cost > 0 or rules.balance is Balance.DURATION)


class TrafficScheduler(Scheduler):
    """Prefers the schedule that keeps the limits, then costs least, then ends first, then sets out last."""

    def __init__(self, vehicle: Vehicle, earliest: float, traffic: Traffic, rules: Rules) -> None:
        super().__init__(vehicle, earliest, vehicle.max_duration, rules.balance is Balance.DURATION)
        self.vehicle, self.traffic, self.waiting_counts = vehicle, traffic, rules.waiting_counts
        self._rested = list(accumulate((pause.duration for pause in self.breaks), initial=0.0))

    def _best_from(self, starts: list[Label], steps: Sequence[Step]) -> Schedule:
        stays = math.fsum(step.stay for step in steps)
        soonest, late = self._through([_start(s.ready, s.ready, s.taken) for s in starts], steps)
        if late:
            # It is shown no later than it must be, and without waiting that a later departure avoids.
            steps = list(steps)
            for index, start, _ in late:
                steps[index] = steps[index]._replace(windows=[(steps[index].windows[0][0], start)])
        piece, state = self._chosen(soonest, stays)
        vehicle, last = self.vehicle, self._last_useful_departure(starts, steps)
        is_priced = vehicle.driving_cost or vehicle.duty_cost or self.shortest_first
        if not (is_priced or self._excess(state, stays)):
            if state.clock - state.departure - state.driving - stays <= NOISE and len(starts) == 1:
                return self._schedule(piece, state, stays, late)
            least = stays + self.traffic.fastest * math.fsum(step.driving for step in steps)
            last = min(last, state.clock - least)
        last = min(last, self._latest_in_time(steps))
        ranges = [piece for s in starts for piece in _ranges(s.ready, min(s.latest, last), s.taken)]
        ends, missed = self._through(ranges, steps)
        return self._schedule(*self._chosen(soonest if missed else ends, stays), stays, late)

    def _last_useful_departure(self, starts: list[Label], steps: Sequence[Step]) -> float:
        """Once every window has opened, one day is like the next."""
        opens = [each.windows[-1][0] for each in steps] + [pause.windows[-1][0] for pause in self.breaks]
        return max(*opens, starts[-1].ready) + MINUTES_A_DAY

    def _latest_in_time(self, steps: Sequence[Step]) -> float:
        """No later departure meets every window, even without breaks."""
        time = math.inf
        for step in reversed(steps):
            time = self.traffic.departure(min(time - step.stay, step.windows[-1][1]), step.driving)
        return time

    def _through(self, pieces: list[Piece], steps: Sequence[Step]) -> tuple[list[Piece], _Lateness]:
        """The pieces at the route's end, and the steps for which none was in time."""
        late = []
        for index, step in enumerate(steps):
            resting, direct = self._at_end_of(step, pieces)
            arrivals = [*resting, *direct]
            pieces = [piece for arrival in arrivals for piece in self._after_stay(arrival, step)]
            if step.barred and index == len(steps) - 1:
                pieces = [piece for piece in pieces if piece.taken > max(step.barred)]
            if not pieces:
                arrival = min(arrivals, key=lambda piece: (-piece.taken, piece.first.clock)).part(0, 0)
                opens, closes = step.windows[0][0], step.windows[-1][1]
                late.append((index, max(arrival.first.clock, opens), closes))
                pieces = [_stayed(arrival, opens, step.stay)]
            elif resting:
                pieces = [
                    piece
                    for alike in _by_breaks(pieces).values()
                    for piece in undominated(alike, lambda state: (state.clock, state.driving), in_order=True)
                ]
        return pieces, late

    def _at_end_of(self, step: Step, pieces: list[Piece]) -> tuple[list[Piece], list[Piece]]:
        """The arrivals with breaks on this leg, the most first so that a tie takes them late; and without."""
        drive = step.driving
        pieces = [
            part
            for first, last, taken, choice in pieces
            for part in self._linear(Piece(State(*first[:3], drive), State(*last[:3], drive), taken, choice))
        ]
        direct, resting = [piece.mapped(self._arrived) for piece in pieces], list[Piece]()
        if self.breaks:
            joining, rested = _by_breaks(pieces), list[Piece]()
            latest = max(step.windows[-1][1], *(piece.last.clock for piece in direct)) + TOLERANCE
            for number in range(min(joining), len(self.breaks)):
                is_barred = number in step.barred or self.breaks[number].windows[0][0] > latest
                options = [] if is_barred else [*rested, *joining[number]]
                rested = [piece for option in options for piece in self._rested_from(option, number)]
                if len(rested) > 1 and number + 1 < len(self.breaks):
                    rested = undominated(rested, self._prospects, in_order=False)
                resting = [*rested, *resting]
        return [piece.mapped(self._arrived) for piece in resting], direct

    def _linear(self, piece: Piece) -> list[Piece]:
        """The parts in which neither the clock nor the end of the leg passes a change of pace."""
        traffic, (first, last, _, _) = self.traffic, piece
        if first.clock == last.clock and first.left == last.left:
            return [piece]
        factor, until = traffic.pace_at(first.clock + NOISE)
        if last.clock + factor * max(first.left, last.left) <= until:
            return [piece]
        parts = []
        for part in piece.cut(first.clock, last.clock, traffic.changes(first.clock, last.clock)):
            early, late = (traffic.progress(state.clock) + state.left for state in part[:2])
            changes = traffic.changes(traffic.time_at(early), traffic.time_at(late))
            parts += part.cut(early, late, map(traffic.progress, changes))
        return parts

    def _arrived(self, state: State) -> State:
        arrival = self.traffic.arrival(state.clock, state.left)
        return State(state.departure, arrival, state.driving + arrival - state.clock, 0.0)

    def _prospects(self, state: State) -> tuple[float, ...]:
        return state.clock, *self._arrived(state)[1:3]

    def _rested_from(self, piece: Piece, number: int) -> Iterator[Piece]:
        """The ways to take a break on the rest of a leg: at once, at one of the set times, or on arrival."""
        pause, arrived = self.breaks[number], piece.mapped(self._arrived)
        for opens, closes in pause.windows:
            closes = min(closes, self.deadlines[number])
            if opens > closes + TOLERANCE or closes + TOLERANCE < piece.first.clock:
                continue
            ways = [piece.between(opens, closes, TOLERANCE), *self._until(piece, opens)]
            soonest, ahead = max(opens, piece.first.clock), self._rested[-1] - self._rested[number]
            # At one pace nothing is gained by putting the last break off.
            if number + 1 < len(self.breaks) or self.traffic.pace_at(soonest)[1] < arrived.last.clock + ahead:
                for time in self._set_times(number, soonest, min(closes, arrived.last.clock)):
                    ways += self._until(piece, time)
                ways += [arrived.between(opens, closes, 0.0)] if piece.first.left or piece.last.left else []
            for way in filter(None, ways):
                choice = Choice(way.choice, True, way.first[:2], way.last[:2])
                first, then = (state._replace(clock=state.clock + pause.duration) for state in way[:2])
                yield from self._linear(Piece(first, then, number + 1, choice))
            if opens >= arrived.last.clock:  # a later window would only add waiting
                return

    def _set_times(self, number: int, after: float, until: float) -> list[float]:
        """The starts with which this break, or one that follows it at once, meets a change or a window."""
        if until <= after:
            return []
        times = set()
        for later in range(number, len(self.breaks) + 1):
            ahead = self._rested[later] - self._rested[number]
            marks = [*self.traffic.changes(after + ahead, until + ahead + NOISE)]
            if later < len(self.breaks):
                marks += [mark for window in self.breaks[later].windows for mark in window]
                marks.append(self.deadlines[later])
            times |= {mark - ahead for mark in marks if after < mark - ahead <= until}
        return sorted(times)

    def _until(self, piece: Piece, time: float) -> list[Piece]:
        """The piece at that time, having driven on, and waited if the leg was over."""
        if time <= piece.first.clock or not (part := piece.between(-math.inf, time, 0.0)):
            return []

        def then(state: State) -> State:
            driving = state.driving + min(time, self._arrived(state).clock) - state.clock
            left = max(0.0, state.left - self.traffic.driven(state.clock, time))
            return State(state.departure, time, driving, left)

        early, late = (self._arrived(state).clock for state in part[:2])
        return [each.mapped(then) for each in part.cut(early, late, [time])]

    def _after_stay(self, arrival: Piece, step: Step) -> Iterator[Piece]:
        """The pieces on leaving, each in the first window that it can meet."""
        deadline, missed = self._deadline(arrival.taken) - step.stay, -math.inf
        for opens, closes in step.windows:
            if opens > deadline + TOLERANCE:
                return
            if part := arrival.between(missed, min(closes, deadline), TOLERANCE):
                early, late = part.first.clock, part.last.clock
                for each in part.cut(early, late, [opens]) if early < opens < late else [part]:
                    yield _stayed(each, opens, step.stay)
            if arrival.last.clock <= closes + TOLERANCE:
                return
            missed = closes

    def _counted(self, state: State, stays: float) -> float:
        return state.clock - state.departure if self.waiting_counts else state.driving + stays

    def _excess(self, state: State, stays: float) -> float:
        overs = self._counted(state, stays) - self.longest, state.driving - self.vehicle.max_driving
        return sum(over for over in overs if over > TOLERANCE)

    def _chosen(self, pieces: list[Piece], stays: float) -> tuple[Piece, State]:
        vehicle, counted = self.vehicle, partial(self._counted, stays=stays)
        options = [
            (piece, state)
            for whole in sorted(pieces, key=lambda piece: piece.taken)
            for part in whole.cut(whole.first.driving, whole.last.driving, [vehicle.max_driving])
            for piece in part.cut(counted(part.first), counted(part.last), [self.longest])
            for state in (piece.first, piece.last)
        ]
        ranks = [
            (
                self._excess(state, stays),
                vehicle.driving_cost * state.driving + vehicle.duty_cost * (state.clock - state.departure),
                counted(state) if self.shortest_first else 0.0,
                state.clock,
                -state.departure,
            )
            for _, state in options
        ]
        best = list(range(len(options)))
        for level in range(len(ranks[0])):
            least = min(ranks[index][level] for index in best)
            best = [index for index in best if ranks[index][level] <= least + NOISE + 1e-12 * abs(least)]
        return options[best[0]]

    def _schedule(self, piece: Piece, state: State, stays: float, late: _Lateness) -> Schedule:
        """The schedule, with the choices that led to it as labels, for `calls`."""
        choices, choice = [], piece.choice
        while choice is not None:
            choices.append(choice)
            choice = choice.before
        skipped = piece.taken - sum(choice.is_break for choice in choices)
        work = state.driving + stays + self._rested[piece.taken] - self._rested[skipped]
        label, breaks = Label(0.0, state.departure, state.departure, skipped), []
        for choice in reversed(choices):
            time = choice.time(state.departure)
            if choice.is_break:
                breaks.append(time)
            else:
                taken = label.taken + len(breaks)
                label, breaks = Label(work, state.clock, state.departure, taken, label, time, (*breaks,)), []
        waiting = state.clock - state.departure - work
        return Schedule(state.departure, state.clock, waiting if waiting > NOISE else 0.0, late, label)


def _start(first: float, last: float, taken: int) -> Piece:
    return Piece(State(first, first, 0.0, 0.0), State(last, last, 0.0, 0.0), taken)


def _ranges(first: float, last: float, taken: int) -> list[Piece]:
    """The departures to try. Of more than a fortnight of them, the weeks in the middle are left out."""
    if last - first > 2 * _WEEK:
        return [_start(first, first + _WEEK, taken), _start(last - _WEEK, last, taken)]
    return [_start(first, max(first, last), taken)]


def _stayed(arrival: Piece, opens: float, stay: float) -> Piece:
    first, last, taken, choice = arrival
    return Piece(
        State(first.departure, max(first.clock, opens) + stay, first.driving, 0.0),
        State(last.departure, max(last.clock, opens) + stay, last.driving, 0.0),
        taken,
        Choice(choice, False, (0.0, opens), (0.0, opens)),
    )


def _by_breaks(pieces: list[Piece]) -> dict[int, list[Piece]]:
    groups = defaultdict(list)
    for piece in pieces:
        groups[piece.taken].append(piece)
    return groups
