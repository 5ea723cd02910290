"""What a new team finds on its first visit."""

from __future__ import annotations

from typing import Any

from django.db import transaction

from solvers.benchmarking.library import generated_benchmarks
from vrpweb.accounts.models import Team
from vrpweb.instances.models import Instance
from vrpweb.instances.services import store_problem
from vrpweb.instances.sheets.samples import sample_problems


@transaction.atomic
def seed_team(team: Team) -> None:
    # Lists show the newest first, so the samples come last.
    for problem in reversed(generated_benchmarks()):
        store_problem(team, None, problem, origin=Instance.Origin.BUILT_IN)
    for problem in reversed(sample_problems()):
        store_problem(team, None, problem, origin=Instance.Origin.SAMPLE)


def seed_new_team(instance: Team, created: bool, raw: bool, **_: Any) -> None:
    if created and not raw:
        transaction.on_commit(lambda: seed_team(instance))
