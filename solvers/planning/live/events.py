"""What happens in the course of a day. Events are only ever added: a mistake is undone by a later one."""

from __future__ import annotations

import math
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple


class EventKind(StrEnum):
    DONE = "done"
    FAILED = "failed"
    UNDONE = "undone"  # the stop's mark was a mistake
    RETRY = "retry"  # a failed stop is to be visited again
    LOADED = "loaded"  # at the depot or broken vehicle that the route calls at next
    LATE = "late"
    OUT_OF_SERVICE = "out_of_service"
    PUT_BACK = "put_back"


MARKS = (EventKind.DONE, EventKind.FAILED)


class Event(NamedTuple):
    kind: EventKind
    vehicle: str = ""
    stop: str = ""
    """The id of a marked stop, or of the place where a vehicle loaded or broke down."""
    at: float | None = None
    """When it happened. A stop is marked on leaving it; without a time, that was as planned."""
    short: tuple[float, ...] = ()
    """What a done stop did not get, in each load dimension. It stays aboard."""
    until: float | None = None
    """For a delay: the vehicle is as far as if it had left its last place then. None ends the delay."""
    is_assumed: bool = False
    """Whether `at` was filled in, and so cannot put the event before one that arrived earlier."""
    ref: int = 0
    """The caller's own number for the event."""
    is_withdrawn: bool = False
    """Whether a stop failed only in that its order had been withdrawn."""
    minutes: float = 0.0
    """For a delay: how long the vehicle is held up."""


class Marks(NamedTuple):
    standing: dict[str, Event]
    """The mark of each stop that is done or has failed, by the stop's id."""
    retried: list[Event]
    """The failed visits to stops that were then to be tried again."""


def marks_in(events: Iterable[Event]) -> Marks:
    """What the events come to, given in their order of arrival. One that a later one overtook is ignored."""
    marks = Marks({}, [])
    latest: dict[str, Event] = {}
    for event in events:
        if event.kind not in (*MARKS, EventKind.UNDONE, EventKind.RETRY):
            continue
        if is_overtaken(event, latest.get(event.stop)):
            continue
        mark = marks.standing.get(event.stop)
        if event.kind in MARKS:
            marks.standing[event.stop] = event
        elif event.kind is EventKind.UNDONE:
            marks.standing.pop(event.stop, None)
        elif mark and mark.kind is EventKind.FAILED:
            marks.retried.append(marks.standing.pop(event.stop))
        else:
            continue
        latest[event.stop] = event
    return marks


def is_overtaken(event: Event, latest: Event | None) -> bool:
    """Whether the event happened before the latest that counts for its stop, though it arrived after it."""
    if latest is None or event.at is None or latest.at is None or event.is_assumed or latest.is_assumed:
        return False
    # The same mark again corrects its time, and an order that was delivered needs no second try.
    is_news = event.kind is latest.kind or (event.kind, latest.kind) == (EventKind.DONE, EventKind.RETRY)
    return event.at < latest.at and not is_news


def time_of(event: Event) -> float:
    """The time of a vehicle's event. One without a time came before the day began."""
    return -math.inf if event.at is None else event.at
