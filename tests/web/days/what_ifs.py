import datetime as dt

from vrpweb.instances.services import store_problem
from vrpweb.reports.analysis.snapshot import QUESTION, Question, Replay
from vrpweb.reports.digests import digest_runs
from vrpweb.reports.models import WhatIf
from vrpweb.runs.models import Batch, Priority
from vrpweb.runs.services import record_solution


def answered_what_if(owner, problem, title):
    """A what-if of one day that has ended, with the same routes on both sides."""
    team = owner.memberships.get().team
    batch = Batch.objects.create(team=team, name=title)
    sides = [store_problem(team, owner, problem, name=side, origin="plan") for side in ("Before", "After")]
    for instance in sides:
        for seed in (1, 2, 3):
            record_solution(owner, instance, [list(problem.stops)], algorithm="auto", seed=seed, batch=batch)
    batch.runs.update(priority=Priority.WHAT_IF)
    replay = Replay(day=dt.date(2027, 1, 4), orders=problem.customers, instances=(sides[0].pk, sides[1].pk))
    question = Question(changes=(title,), replays=(replay,), seeds=3, has_costs=False, measures=team.measures)
    what_if = WhatIf.objects.create(
        team=team, batch=batch, question=QUESTION.dump_python(question, mode="json")
    )
    digest_runs(what_if.runs)
    return what_if
