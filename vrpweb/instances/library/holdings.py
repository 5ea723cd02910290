"""Which benchmarks a team has, under which conventions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from solvers import InputError, Objective
from solvers.benchmarking.library import Benchmark, Record, catalogue, find_benchmark
from vrpweb.accounts.access import listed
from vrpweb.accounts.models import Team
from vrpweb.instances.models import Instance
from vrpweb.invocation import COMMAND

Key = tuple[str, str, Objective, float | None]


def record_key(benchmark: Benchmark, record: Record) -> Key:
    return benchmark.set, benchmark.name, record.objective, record.cost


def convention_key(instance: Instance) -> Key:
    """The `record_key` of the catalogue's record that the instance is measured against."""
    return instance.benchmark_set, instance.benchmark_name, instance.rules.objective, instance.known_cost


def benchmark_sets() -> dict[str, list[Benchmark]]:
    sets: dict[str, list[Benchmark]] = {}
    for benchmark in catalogue():
        sets.setdefault(benchmark.set, []).append(benchmark)
    return sets


def find_set(name: str) -> list[Benchmark]:
    sets = benchmark_sets()
    if name.lower() not in sets:
        raise InputError(f"There is no set {name!r}. Choose from: {', '.join(sets)}.")
    return sets[name.lower()]


class Holdings:
    """A team's installed benchmarks, read once."""

    def __init__(self, team: Team) -> None:
        known = Instance.objects.filter(team=team, known_cost__isnull=False).order_by("-id")
        self._oldest = {convention_key(instance): instance for instance in known}

    def under(self, benchmark: Benchmark, record: Record) -> Instance | None:
        return self._oldest.get(record_key(benchmark, record))

    def instance(self, benchmark: Benchmark, objective: Objective | None = None) -> Instance | None:
        """The benchmark's instance under the convention with this objective, or else the usual one."""
        records = [record for record in benchmark.records if objective in (None, record.objective)]
        return self.under(benchmark, records[0]) if records else None

    def has(self, benchmark: Benchmark) -> bool:
        """Whether the benchmark is installed under every one of its conventions."""
        return all(self.under(benchmark, record) for record in benchmark.records)


def named_instances(team: Team, names: Iterable[str]) -> list[Instance]:
    """A name is a set's or a benchmark's, under its usual convention, or else that of a team's instance."""
    holdings, sets = Holdings(team), benchmark_sets()
    found = []
    for name in names:
        benchmarks = sets.get(name.casefold()) or _benchmark_named(name)
        held = list(filter(None, map(holdings.instance, benchmarks)))
        if benchmarks and len(held) == len(benchmarks):
            found += held
            continue
        own = list(listed(Instance).filter(team=team, name__iexact=name)[:2])
        if len(own) > 1:
            raise InputError(f"{team} has several instances named {name!r}. Rename one, or write SET/NAME.")
        if benchmarks and not own:
            raise InputError(
                f"{name} is not {'fully ' * bool(held)}installed. Run '{COMMAND} library install "
                f"{benchmarks[0].set}', or '{COMMAND} library import FOLDER' if you have the files."
            )
        if not own:
            raise InputError(f"There is no benchmark, set or instance named {name!r}.")
        found += own
    return found


def _benchmark_named(name: str) -> list[Benchmark]:
    try:
        return [find_benchmark(name)]
    except InputError:
        return []


def distinct_names(instances: Iterable[Instance]) -> dict[int, str]:
    """The instances' names by id. One that benchmarks of several sets share is written SET/NAME."""
    given = list(instances)
    sets = Counter(name for name, _ in {(instance.name, instance.benchmark_set) for instance in given})
    return {
        i.pk: f"{i.benchmark_set}/{i.name}" if sets[i.name] > 1 and i.benchmark_set else i.name for i in given
    }
