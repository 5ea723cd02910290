"""Prints the table of errors in docs/traffic.md. Its argument is the number of towns for each row."""

import sys
from statistics import fmean

import numpy as np

from tests.solvers.planning.learning.support import history, proposal_for
from tests.solvers.planning.learning.town import RUSH, WORKDAYS, Town

FIRST_SEED = 2000  # take new seeds after each change that was made with an eye on the results
FRIDAYS = [RUSH[0], (range(4), 960, 1080, 1.3), ([4], 840, 1080, 1.6)]
CASES = {
    "Two rush hours, 5 days": (5, {}),
    "Two rush hours, 20 days": (20, {}),
    "Drivers twice as careless": (20, {"sloppy": 2}),
    "The same rounds every day": (20, {"fixed_rounds": True}),
    "Legs twice as long": (20, {"radius": 30, "stops": 12}),
    "Legs a third as long": (20, {"radius": 5, "stops": 35}),
    "Two of five ride bicycles": (20, {"bicycles": 2}),
    "Slow all day, at 1.3": (20, {"periods": [(WORKDAYS, 0, 1440, 1.3)]}),
    "Fridays at 1.6 from 14:00, 40 days": (40, {"periods": FRIDAYS}),
    "No rush hour, 5 days": (5, {"periods": []}),
    "No rush hour, 20 days": (20, {"periods": []}),
    "No rush hour, legs twice as long": (20, {"periods": [], "radius": 30, "stops": 12}),
    "No rush hour, an unplanned break at 09:30": (20, {"periods": [], "breakfast": 570}),
    "No rush hour, stops 4 min longer until 10:00": (20, {"periods": [], "busy_mornings": 4}),
}


def errors(town, proposal):
    """The proposed factors' mean error from 07:00 to 18:00, in the true periods and outside them."""
    hours = range(420, 1080)
    true = np.array([[town.factor(weekday, time) for time in hours] for weekday in WORKDAYS])
    missed = np.abs(proposal.proposed_week.by_minute()[:5, 420:1080] - true)
    return [missed[own].mean() if own.any() else None for own in (true > 1, true == 1)]


def row(days, options, towns):
    paces, stays, covered, gains, with_periods = [], [], [], [], 0
    for seed in range(FIRST_SEED, FIRST_SEED + towns):
        town = Town(seed, **options)
        proposal = proposal_for(town, history(town, days))
        paces.append(errors(town, proposal))
        with_periods += bool(proposal.proposed_week.rows)
        gains += [proposal.check.gain] if proposal.check else []
        for found in proposal.stays if not town.busy_mornings else ():
            true = town.shops[found.customer].stay
            stays.append(abs(found.minutes - true))
            covered.append(found.measured.low <= true <= found.measured.high)

    def mean(values, form):
        return format(fmean(own), form) if (own := [v for v in values if v is not None]) else "–"

    cells = [f"{with_periods} of {towns}", *(mean(own, ".3f") for own in zip(*paces, strict=True))]
    return [*cells, mean(stays, ".1f"), mean(covered, ".0%"), mean([gain / 100 for gain in gains], ".0%")]


if __name__ == "__main__":
    for name, case in CASES.items():
        print("|", " | ".join([name, *row(*case, int(sys.argv[1]) if sys.argv[1:] else 20)]), "|", flush=True)
