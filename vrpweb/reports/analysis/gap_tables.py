"""Results by instance: the gap table, and every figure behind it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from vrpweb.reports.analysis.contest import Contest
from vrpweb.reports.analysis.samples import DECIMALS, Sample, Tally, mean_of
from vrpweb.reports.analysis.snapshot import Citation
from vrpweb.reports.analysis.table import MISSING, Cell, Column, Row, Table, fleet, number
from vrpweb.reports.analysis.wording import fleet_difference, set_title

ROOMY_UP_TO = 3  # entrants; with more, their best runs' vehicles and distances are left to the details

Cited = dict[str, dict[int, Citation]]


def run_ids(samples: Sequence[Sample]) -> tuple[int, ...]:
    return tuple(trial.id for sample in samples for trial in sample.trials)


def mean_gap_cell(sample: Sample, *, best: bool = False) -> Cell:
    """The mean gap, or why there is none."""
    runs = run_ids([sample])
    if sample.gap is not None:
        return number(sample.gap, best=best, runs=runs)
    short = f"{sample.tally.short:,} incomplete" if sample.tally.short else ""
    text = sample.tally.losses or short or fleet_difference(sample.extra_vehicles or 0)
    return Cell(text, best=best, flagged=bool(sample.tally.faults), hint=sample.tally.faults, runs=runs)


def _best_gap_cell(sample: Sample) -> Cell:
    if sample.best is None:
        return number(None, runs=run_ids([sample]))
    extra, runs = sample.best.extra_vehicles, (sample.best.id,)
    if sample.best.is_short:
        return Cell("incomplete", flagged=True, runs=runs)
    if sample.best.gap is None:
        return Cell(fleet_difference(extra), flagged=extra > 0, runs=runs)
    return number(sample.best.gap, runs=runs)


def _best_run_cells(sample: Sample) -> list[Cell]:
    if sample.best is None:
        return [MISSING, MISSING]
    runs = (sample.best.id,)
    return [fleet(sample.best.vehicles, runs), number(sample.best.value, runs=runs)]


def _reference_columns(contest: Contest) -> list[Column]:
    title = contest.convention.reference.capitalize()
    return [Column("Veh.", title), Column(contest.convention.measure.capitalize(), title)]


def _reference_cells(contest: Contest, subject: int) -> list[Cell]:
    facts = contest.snapshot.subjects[subject]
    return [fleet(facts.vehicles), number(facts.distance)._replace(hint=facts.source)]


def gap_table(contest: Contest, *, published: bool) -> Table:
    roomy = len(contest.entrants) <= ROOMY_UP_TO
    titles = ("Veh.", "Best", "Best %", "Mean %") if roomy else ("Best %", "Mean %")
    cited = _cited(contest) if published else {}
    columns = [
        Column("Instance", numeric=False),
        Column("n"),
        *_reference_columns(contest),
        *(Column(title, contest.label(entrant)) for entrant in contest.entrants for title in titles),
        *(Column(title, paper) for paper in cited for title in ("Veh.", "Distance", "Gap %")),
    ]
    rows = []
    for name, members in contest.sets.items():
        families = contest.families(members)
        for family, subjects in families.items():
            rows += [_instance_row(contest, subject, cited, roomy) for subject in subjects]
            if len(families) > 1 and len(subjects) > 1:
                rows += _mean_rows(contest, f"{name} {family}", subjects, cited, roomy)
        rows += _mean_rows(contest, set_title(name), members, cited, roomy)
    if len(contest.sets) > 1:
        rows += _mean_rows(contest, "all sets", contest.subjects, cited, roomy)
    notes = [
        "Best % and Mean % are the gaps of the best run and of all runs "
        f"to the {contest.convention.reference}; "
        "n counts customers. Bold marks the winner. A mean is given only when every run under it has a gap."
    ]
    notes += [
        f"* {paper}, {contest.name(subject)}: {citation.doubt}."
        for paper, citations in cited.items()
        for subject, citation in citations.items()
        if citation.doubt
    ]
    if cited:
        notes.append("A paper's column is its best run, on its own hardware and budget. It is not ranked.")
    return Table("gaps", "Gap table", columns, rows, notes)


def _cited(contest: Contest) -> Cited:
    cited: Cited = {}
    subjects = set(contest.subjects)
    for citation in contest.snapshot.citations:
        if not citation.family and citation.subjects[0] in subjects:
            cited.setdefault(citation.column, {})[citation.subjects[0]] = citation
    return cited


def _instance_row(contest: Contest, subject: int, cited: Cited, roomy: bool) -> Row:
    samples, winners = contest.on(subject), contest.winners(subject)
    cells = [
        Cell(contest.name(subject), runs=run_ids(list(samples.values()))),
        number(contest.snapshot.subjects[subject].customers, 0),
        *_reference_cells(contest, subject),
    ]
    for entrant in contest.entrants:
        if sample := samples.get(entrant):
            cells += _best_run_cells(sample) if roomy else []
            cells += [_best_gap_cell(sample), mean_gap_cell(sample, best=entrant in winners)]
        else:
            cells += [MISSING] * (3 if roomy else 1) + [Cell("not run")]
    for citations in cited.values():
        cells += _citation_cells(citations.get(subject))
    return Row(cells)


def _citation_cells(citation: Citation | None) -> list[Cell]:
    if citation is None:
        return [MISSING] * 3
    distance = number(citation.distance)
    if citation.doubt:
        doubted = distance._replace(text=f"{distance.text}*", flagged=True, hint=citation.doubt)
        return [fleet(citation.vehicles), doubted, MISSING]
    gap = Cell(fleet_difference(citation.extra_vehicles)) if citation.extra_vehicles else number(citation.gap)
    return [fleet(citation.vehicles), distance, gap]


def _mean_rows(contest: Contest, title: str, members: list[int], cited: Cited, roomy: bool) -> Iterator[Row]:
    """The mean over a set, then over the part of it on which every column has a gap, if that is smaller."""

    def paper_gap(citations: dict[int, Citation], subject: int) -> float | None:
        citation = citations.get(subject)
        return citation.gap if citation and not citation.doubt else None

    def row(heading: str, subjects: list[int]) -> Row:
        means = {entrant: contest.mean_gap(entrant, subjects) for entrant in contest.entrants}
        rounded = [round(mean, DECIMALS) for mean in means.values() if mean is not None]
        lowest = min(rounded) if len(rounded) > 1 else None
        cells = [Cell(heading), Cell(), Cell(), Cell()]
        for entrant, mean in means.items():
            samples = contest.of(entrant, subjects)
            runs = run_ids(samples)
            cells += [Cell(), Cell()] if roomy else []
            cells.append(number(contest.mean_gap(entrant, subjects, of_best=True), runs=runs))
            best = mean is not None and round(mean, DECIMALS) == lowest
            cells.append(number(mean, best=best, runs=runs)._replace(hint=Tally.total(samples).faults))
        for citations in cited.values():
            cells += [Cell(), Cell(), number(mean_of([paper_gap(citations, s) for s in subjects]))]
        return Row(cells, summary=True)

    yield row(f"Mean, {title} ({len(members):,})", members)
    papers = [citations for citations in cited.values() if citations.keys() & set(members)]
    comparable = set(contest.comparable)
    alike = [
        s for s in members if s in comparable and all(paper_gap(paper, s) is not None for paper in papers)
    ]
    if alike and alike != members:
        yield row(f"Where all have a gap ({len(alike):,} of {len(members):,})", alike)


def detail_table(contest: Contest) -> Table:
    measure = contest.convention.measure
    columns = [
        Column("Instance", numeric=False),
        *_reference_columns(contest),
        Column("Algorithm", numeric=False),
        *(Column(title, "Best run") for title in ("Veh.", measure.capitalize(), "Gap %")),
        *(Column(title, "Finished runs") for title in ("Veh.", "Mean", "Median", "SD", "To best, s")),
        *(Column(title, "All runs") for title in ("Gap %", "Hits", "Runs")),
    ]
    rows = []
    for subject in contest.subjects:
        winners = contest.winners(subject)
        lead = [Cell(contest.name(subject)), *_reference_cells(contest, subject)]
        for entrant, sample in contest.on(subject).items():
            runs, won = run_ids([sample]), entrant in winners
            figures = (sample.cost, sample.median, sample.deviation, sample.time_to_best)
            cells = [
                *lead,
                Cell(contest.label(entrant), best=won, runs=runs),
                *_best_run_cells(sample),
                _best_gap_cell(sample),
                fleet(sample.vehicles, runs),
                *(number(figure, runs=runs) for figure in figures),
                mean_gap_cell(sample, best=won),
                number(sample.tally.hits, 0, runs=runs),
                number(sample.tally.runs, 0, runs=runs),
            ]
            rows.append(Row(cells))
    note = (
        "Finished runs are those that did not fail; some may use extra vehicles, so read their "
        f"{measure} with their mean fleet. "
        "SD is the sample standard deviation. To best is the mean time at which "
        "a run found its final solution. "
        f"A hit is a finished run that reached the {contest.convention.reference}."
    )
    return Table("details", "Results by instance", columns, rows, [note])
