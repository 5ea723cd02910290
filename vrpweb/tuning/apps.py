from typing import Any

from django.apps import AppConfig

from vrpweb.runs.signals import before_claim, counting_work


class TuningConfig(AppConfig):
    name = "vrpweb.tuning"

    def ready(self) -> None:
        before_claim.connect(_advance)
        counting_work.connect(_count)


def _advance(**_: Any) -> None:
    from vrpweb.tuning.steps import advance_studies  # brings in the reports, which most commands do without

    advance_studies()


def _count(**_: Any) -> int:
    from vrpweb.tuning.models import stalled_studies

    return stalled_studies().count()
