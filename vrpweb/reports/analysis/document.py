"""A whole report, ready for a page or an export."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from solvers.model import counted
from solvers.runtime import CONTROL
from vrpweb.reports.analysis import caveats, duel_tables, gap_tables, summary_tables
from vrpweb.reports.analysis.cancellation import cancellation_notice
from vrpweb.reports.analysis.contest import Contest, contests
from vrpweb.reports.analysis.cost_table import cost_table
from vrpweb.reports.analysis.snapshot import Snapshot, Trial
from vrpweb.reports.analysis.table import Table
from vrpweb.reports.analysis.verdict import verdict


class Section:
    """All that is said about one convention. Tables are built when they are asked for."""

    def __init__(self, contest: Contest, published: bool, control: str) -> None:
        unequal = caveats.inequalities(contest)
        self.contest = contest
        self.published = published
        named = (e for label in (control, CONTROL) for e in contest.entrants if contest.label(e) == label)
        self.control = next(named, contest.entrants[0])
        self.title = str(contest.convention)
        self.verdict = verdict(contest, fair=not unequal)
        self.caveats = [*unequal, *caveats.caveats(contest)]

    @property
    def standing(self) -> Table:
        return summary_tables.standing_table(self.contest)

    @property
    def gaps(self) -> Table:
        return gap_tables.gap_table(self.contest, published=self.published)

    @property
    def costs(self) -> Table | None:
        return cost_table(self.contest)

    @property
    def tests(self) -> Table | None:
        return duel_tables.duel_table(self.contest) if len(self.contest.entrants) > 1 else None

    @property
    def control_tests(self) -> Table | None:
        """Between two, they would repeat `tests`."""
        return (
            duel_tables.control_table(self.contest, self.control) if len(self.contest.entrants) > 2 else None
        )

    @property
    def control_choices(self) -> list[tuple[str, bool]]:
        return [(self.contest.label(entrant), entrant == self.control) for entrant in self.contest.entrants]

    @property
    def appendix(self) -> list[Table]:
        sets = summary_tables.set_table(self.contest, published=self.published)
        return [gap_tables.detail_table(self.contest), sets]

    @property
    def tables(self) -> list[Table]:
        tables = (self.standing, self.gaps, self.costs, self.tests, self.control_tests, *self.appendix)
        return list(filter(None, tables))

    @cached_property
    def records(self) -> list[str]:
        """The best run on each instance where a published value was beaten."""
        if not self.contest.convention.published:
            return []
        beaten: dict[int, list[Trial]] = {}
        for trial in self.contest.trials:
            if trial.record:
                beaten.setdefault(trial.subject, []).append(trial)
        return [self._record(trials) for trials in beaten.values()]

    def _record(self, trials: list[Trial]) -> str:
        best = min(trials, key=lambda trial: (trial.extra_vehicles, trial.value))
        subject = self.contest.snapshot.subjects[best.subject]
        return (
            f"{self.contest.label(best.entrant)} beat the best known on "
            f"{subject.name}: {best.value:,.2f} with "
            f"{counted(best.vehicles or 0, 'vehicle')}, "
            f"against {subject.distance:,.2f} with {subject.vehicles}."
        )


@dataclass(frozen=True)
class Document:
    title: str
    snapshot: Snapshot
    notes: str = ""
    published: bool = False
    """Whether the papers' results are shown."""
    control: str = ""
    """The label of the entrant that the others are tested against. By default the first."""

    @cached_property
    def sections(self) -> list[Section]:
        return [Section(contest, self.published, self.control) for contest in contests(self.snapshot)]

    @property
    def scope(self) -> str:
        snapshot = self.snapshot
        return (
            f"{counted(len(snapshot.trials), 'run')} of {counted(len(snapshot.entrants), 'algorithm')} on "
            f"{counted(len(snapshot.subjects), 'instance')}, as of {snapshot.taken_at:%Y-%m-%d %H:%M} UTC."
        )

    @property
    def caveats(self) -> list[str]:
        found = list(filter(None, [cancellation_notice(self.snapshot)]))
        if waiting := self.snapshot.unfinished:
            found.append(
                f"Incomplete: {counted(waiting, 'more run')} had not ended yet, and may change the result."
            )
        if len(self.sections) > 1:
            found.append(
                f"The runs follow {len(self.sections)} conventions. Each is judged apart from the others."
            )
        return found

    @property
    def setup(self) -> Table:
        return summary_tables.setup_table(self.snapshot)
