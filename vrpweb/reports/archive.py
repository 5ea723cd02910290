"""An experiment in one zip: its report, runs, traces, solutions and settings, and how to repeat it."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain

from solvers import InputError
from solvers.io import csv_cell, sol_text
from solvers.model import with_amounts
from solvers.runtime import Improvement, deadline
from vrpweb.instances.models import Dataset
from vrpweb.invocation import COMMAND
from vrpweb.reports.analysis.document import Document
from vrpweb.reports.experiments.repeating import settings_of
from vrpweb.reports.exports import FORMATS, Contents, Export, file_stem, zipped
from vrpweb.reports.exports.figures import figure_files
from vrpweb.reports.models import Experiment
from vrpweb.reports.saving import experiment_document
from vrpweb.runs.models import Output

_CONTENTS = """\
runs.csv       One row a run, as it stood at its time limit, with its iterations and peak memory.
traces.csv     One row for each improvement in each run, with its time and iterations.
report.*       The report, in each format.
figures/       Its figures as SVG and PDF, and their captions.
solutions/     Each run's final verified routes, by algorithm.
settings.json  The instances with their rules, every parameter, the seeds and the budget.
instances/     Uploaded and generated instances that are not benchmarks. They may hold customers' data."""


def archive(experiment: Experiment) -> Export:
    document = experiment_document(experiment)
    return zipped(_files(experiment, document), file_stem(document))


def _files(experiment: Experiment, document: Document) -> Iterator[tuple[str, Contents]]:
    yield "README.txt", "\n\n".join(_readme(document)) + "\n"
    with suppress(InputError):  # it holds nothing but uploaded solutions
        yield "settings.json", settings_of(experiment).model_dump_json(indent=1)
    for extension, kind in FORMATS.items():
        yield "runs.csv" if extension == "csv" else f"report.{extension}", kind.write(document)
    yield "traces.csv", _traces(document)
    yield from chain(figure_files(document), _solutions(document), _own_instances(experiment))


def _readme(document: Document) -> Iterator[str]:
    snapshot = document.snapshot
    yield from (document.title, document.scope, *document.caveats, _CONTENTS)
    made = {
        (snapshot.entrants[run.entrant].label, run.version, run.algorithm_version, run.cpu)
        for run in snapshot.runs
        if run.cpu
    }
    lines = (f"  {label}: vrpweb {', '.join(filter(None, facts))}" for label, *facts in sorted(made))
    yield "\n".join(["Versions and processors:", *lines])
    sets = " ".join(sorted({instance.set for instance in snapshot.instances} - {""}))
    commands = [f"library install {sets}"] * bool(sets) + [
        "experiment --repeat settings.json --archive again.zip"
    ]
    yield "\n".join(
        ["To repeat it, with any files in instances/ uploaded:", *(f"  {COMMAND} {c}" for c in commands)]
    )


def _traces(document: Document) -> Iterator[bytes]:
    """The runs' whole traces as CSV, a run at a time."""
    snapshot = document.snapshot
    runs = {run.id: run for run in snapshot.runs}
    yield _csv([("run", "instance", "algorithm", "seed", *Improvement._fields, "in_time")])
    outputs = Output.objects.filter(run__in=runs).order_by("run")
    for pk, trace in outputs.values_list("run", "trace").iterator(250):
        run = runs[pk]
        names = snapshot.instances[run.instance].name, snapshot.entrants[run.entrant].label
        own, end = (pk, *map(csv_cell, names), run.seed), deadline(run.time_limit or math.inf)
        yield _csv((*own, *point, int(point[0] <= end)) for point in trace)


def _csv(rows: Iterable[Iterable[object]]) -> bytes:
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue().encode()


def _solutions(document: Document) -> Iterator[tuple[str, bytes]]:
    """The runs' solution files, named so that "Upload solutions" finds their instances."""
    snapshot = document.snapshot
    runs = {run.id: run for run in snapshot.runs}
    outputs = Output.objects.filter(run__in=runs, run__cost__isnull=False).order_by("run")
    for pk, routes, amounts, cost in outputs.values_list("run", "routes", "amounts", "run__cost").iterator(
        250
    ):
        run = runs[pk]
        instance, entrant = snapshot.instances[run.instance], snapshot.entrants[run.entrant]
        name = f"{_safe(instance.name.removeprefix(f'{instance.set}/'))}_seed{run.seed}_run{pk}.sol"
        yield (
            "/".join(filter(None, ("solutions", _safe(entrant.label), instance.set, name))),
            sol_text(with_amounts(routes, amounts), cost or 0).encode(),
        )


def _own_instances(experiment: Experiment) -> Iterator[tuple[str, bytes]]:
    own = experiment.runs.filter(instance__benchmark_name="").values("instance__dataset")
    for pk, filename, data in Dataset.objects.filter(pk__in=own).values_list("pk", "filename", "original"):
        if data:
            yield f"instances/{pk}/{_safe(filename)}", bytes(data)


def _safe(name: str) -> str:
    """The text as one part of a path that is valid on any system."""
    return re.sub(r'[\x00-\x1f/\\:*?"<>|]+', "_", name)[:120].strip(". ") or "_"
