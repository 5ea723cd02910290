"""Results by instance: the gap table, and every figure behind it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solvers.bounds import shown_bound
from vrpweb.reports.analysis.comparison import Comparison
from vrpweb.reports.analysis.samples import DECIMALS, Sample, Tally, mean_of
from vrpweb.reports.analysis.snapshot import Citation
from vrpweb.reports.analysis.table import MISSING, Cell, Column, Row, Table, fleet, number
from vrpweb.reports.analysis.wording import fleet_difference, set_title

ROOMY_UP_TO = 3  # entrants and papers; with more, our vehicles and distances are left to the details

Cited = dict[str, dict[int, Citation]]


class _Layout(NamedTuple):
    """The gap table's columns, besides each entrant's mean gap."""

    cited: Cited
    has_best_run: bool
    has_best_gap: bool


def run_ids(samples: Sequence[Sample]) -> tuple[int, ...]:
    return tuple(run.id for sample in samples for run in sample.runs)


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


def _reference_columns(comparison: Comparison) -> list[Column]:
    title = comparison.convention.reference.capitalize()
    return [Column("Veh.", title), Column(comparison.convention.measure.capitalize(), title)]


def _reference_cells(comparison: Comparison, instance: int) -> list[Cell]:
    facts = comparison.snapshot.instances[instance]
    reference = number(facts.distance)._replace(hint=facts.source)
    if comparison.convention.bounded and facts.distance is not None:
        reference = reference._replace(text=number(shown_bound(facts.distance, reference.decimals)).text)
    return [fleet(facts.vehicles), reference]


def gap_table(comparison: Comparison, *, published: bool) -> Table:
    cited = _cited(comparison, published)
    once = _ran_once(comparison)
    layout = _Layout(cited, len(comparison.entrants) + len(cited) <= ROOMY_UP_TO, not once)
    titles = ["Gap %"] if once else ["Best %", "Mean %"]
    if layout.has_best_run:
        titles = ["Veh.", comparison.convention.measure.capitalize() if once else "Best", *titles]
    columns = [
        Column("Instance", numeric=False),
        Column("n"),
        *_reference_columns(comparison),
        *(Column(title, paper) for paper in cited for title in ("Veh.", "Distance", "Gap %")),
        *(Column(title, comparison.label(entrant)) for entrant in comparison.entrants for title in titles),
    ]
    rows = []
    for name, members in comparison.sets.items():
        families = comparison.families(members)
        for family, instances in families.items():
            rows += [_instance_row(comparison, instance, layout) for instance in instances]
            if len(families) > 1 and len(instances) > 1:
                rows += _mean_rows(comparison, f"{name} {family}", instances, layout)
        rows += _mean_rows(comparison, set_title(name), members, layout)
    if len(comparison.sets) > 1:
        rows += _mean_rows(comparison, "all sets", comparison.instances, layout)
    gaps = (
        "Gap % is the gap of the only run"
        if once
        else "Best % and Mean % are the gaps of the best run and of all runs"
    )
    notes = [
        f"{gaps} to the {comparison.convention.reference}; "
        f"n counts customers. Bold marks the {'winner' if comparison.is_final else 'leader so far'}. "
        "A mean is given only when every run under it has a gap."
    ]
    notes += [
        f"* {paper}, {comparison.name(instance)}: {citation.doubt}."
        for paper, citations in cited.items()
        for instance, citation in citations.items()
        if citation.doubt
    ]
    if cited:
        notes.append("A paper's column is its best run, on its own hardware and budget. It is not ranked.")
    return Table("gaps", "Gap table", columns, rows, notes)


def _ran_once(comparison: Comparison) -> bool:
    """Whether every best run is the only run, so that its gap would repeat the mean."""
    return all(sample.tally.runs == 1 for sample in comparison.samples.values())


def _cited(comparison: Comparison, published: bool) -> Cited:
    cited: Cited = {}
    instances = set(comparison.instances)
    for citation in comparison.snapshot.cited(everything=published):
        if not citation.family and citation.instances[0] in instances:
            cited.setdefault(citation.column, {})[citation.instances[0]] = citation
    return cited


def _instance_row(comparison: Comparison, instance: int, layout: _Layout) -> Row:
    samples, winners = comparison.on(instance), comparison.winners(instance)
    cells = [
        Cell(comparison.name(instance), runs=run_ids(list(samples.values()))),
        number(comparison.snapshot.instances[instance].customers, 0),
        *_reference_cells(comparison, instance),
        *(cell for citations in layout.cited.values() for cell in _citation_cells(citations.get(instance))),
    ]
    for entrant in comparison.entrants:
        if sample := samples.get(entrant):
            cells += _best_run_cells(sample) if layout.has_best_run else []
            cells += [_best_gap_cell(sample)] if layout.has_best_gap else []
            cells.append(mean_gap_cell(sample, best=entrant in winners))
        else:
            cells += [MISSING] * (2 * layout.has_best_run + layout.has_best_gap) + [Cell("not run")]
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


def _mean_rows(comparison: Comparison, title: str, members: list[int], layout: _Layout) -> Iterator[Row]:
    """The mean over a set, then over the part of it on which every column has a gap, if that is smaller."""

    def paper_gap(citations: dict[int, Citation], instance: int) -> float | None:
        citation = citations.get(instance)
        return citation.gap if citation and not citation.doubt else None

    def row(heading: str, instances: list[int]) -> Row:
        means = {entrant: comparison.mean_gap(entrant, instances) for entrant in comparison.entrants}
        rounded = [round(mean, DECIMALS) for mean in means.values() if mean is not None]
        lowest = min(rounded) if len(rounded) > 1 else None
        cells = [Cell(heading), Cell(), Cell(), Cell()]
        for citations in layout.cited.values():
            cells += [Cell(), Cell(), number(mean_of([paper_gap(citations, s) for s in instances]))]
        for entrant, mean in means.items():
            samples = comparison.of(entrant, instances)
            runs = run_ids(samples)
            cells += [Cell(), Cell()] if layout.has_best_run else []
            if layout.has_best_gap:
                cells.append(number(comparison.mean_gap(entrant, instances, of_best=True), runs=runs))
            best = mean is not None and round(mean, DECIMALS) == lowest
            cells.append(number(mean, best=best, runs=runs)._replace(hint=Tally.total(samples).faults))
        return Row(cells, summary=True)

    yield row(f"Mean, {title} ({len(members):,})", members)
    papers = [citations for citations in layout.cited.values() if citations.keys() & set(members)]
    comparable = set(comparison.comparable)
    alike = [
        s for s in members if s in comparable and all(paper_gap(paper, s) is not None for paper in papers)
    ]
    if alike and alike != members:
        yield row(f"Where all have a gap ({len(alike):,} of {len(members):,})", alike)


def detail_table(comparison: Comparison) -> Table:
    measure = comparison.convention.measure
    columns = [
        Column("Instance", numeric=False),
        *_reference_columns(comparison),
        Column("Algorithm", numeric=False),
        *(Column(title, "Best run") for title in ("Veh.", measure.capitalize(), "Gap %")),
        *(Column(title, "Finished runs") for title in ("Veh.", "Mean", "Median", "SD", "To best, s")),
        *(Column(title, "All runs") for title in ("Gap %", "Hits", "Runs")),
    ]
    rows = []
    for instance in comparison.instances:
        winners = comparison.winners(instance)
        lead = [Cell(comparison.name(instance)), *_reference_cells(comparison, instance)]
        for entrant, sample in comparison.on(instance).items():
            runs, won = run_ids([sample]), entrant in winners
            figures = (sample.cost, sample.median, sample.deviation, sample.time_to_best)
            cells = [
                *lead,
                Cell(comparison.label(entrant), best=won, runs=runs),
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
        f"A hit is a finished run that reached the {comparison.convention.reference}."
    )
    return Table("details", "Results by instance", columns, rows, [note])
