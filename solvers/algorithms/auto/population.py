"""A few good tours that differ from each other, and the crossover that mixes two of them."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.engine import Found
from solvers.algorithms.auto.kernels.layout import Sites
from solvers.algorithms.auto.network import Tour, route_count, route_numbers

_EQUAL_LENGTH_CLOSENESS = 0.1
_TRIALS = 4  # sets of routes that a crossover chooses among


class Population:
    def __init__(self, sites: int) -> None:
        self.members: list[Found] = []
        """The best first."""
        self._links = np.zeros((0, 2, sites + 1), np.uint16)  # each member's successors and predecessors
        self._apart = np.zeros((0, 0))

    def add(self, found: Found) -> None:
        links = np.zeros(self._links.shape[1:], np.uint16)
        links[:, found.tour] = np.roll(found.tour, -1), np.roll(found.tour, 1)
        apart = (self._links[:, :, 1:] != links[0, 1:]).all(axis=1).mean(axis=1)
        # Equal lengths betray mirror images, and stops that share a place.
        lengths = np.array([member.score.length for member in self.members])
        apart[np.abs(lengths - found.score.length) <= 1e-9 * lengths] *= _EQUAL_LENGTH_CLOSENESS
        count = len(self.members)
        table = np.zeros((count + 1, count + 1))
        table[:count, :count], table[count, :count], table[:count, count] = self._apart, apart, apart
        self.members.append(found)
        self._links, self._apart = np.concatenate([self._links, links[None]]), table
        self._keep(sorted(range(count + 1), key=lambda index: self.members[index].score))

    def spread(self) -> float:
        """The mean share of legs in which two members differ."""
        count = len(self.members)
        return float(self._apart.sum()) / max(1, count * (count - 1))

    def cull(self, size: int, spacing: float) -> None:
        """Drop the worst, but first those that differ from a better one in at most `spacing` of the legs."""
        while (count := len(self.members)) > size:
            from_better = np.where(np.tri(count, k=-1, dtype=bool), self._apart, np.inf).min(axis=1)
            closest = int(from_better.argmin())
            dropped = closest if from_better[closest] <= spacing else count - 1
            self._keep([index for index in range(count) if index != dropped])

    def parents(self, random: np.random.Generator) -> tuple[Tour, Tour]:
        count = len(self.members)
        first = int(random.integers(count, size=2).min())
        second = (first + int(random.integers(1, max(2, count)))) % count
        return self.members[first].tour, self.members[second].tour

    def _keep(self, indices: list[int]) -> None:
        self.members = [self.members[index] for index in indices]
        self._links, self._apart = self._links[indices], self._apart[indices][:, indices]


def exchange_routes(host: Tour, donor: Tour, sites: Sites, random: np.random.Generator) -> tuple[Tour, Tour]:
    """Put some neighbouring routes of the donor in place of the host's that are most like them.

    Returns the child, which may lack sites, and the sites whose routes changed. This is a form of selective
    route exchange (Nagata and Kobayashi, 2010).
    """
    size, width = int(sites.depot), int(sites.stride)
    host_numbers, donor_numbers = route_numbers(host), route_numbers(donor)
    in_host, in_donor = np.zeros((2, size), np.int64)
    in_host[host], in_donor[donor] = host_numbers, donor_numbers
    hosts, donors = route_count(host), route_count(donor)
    shared = np.bincount(in_donor[1:] * hosts + in_host[1:], minlength=donors * hosts).reshape(donors, hosts)
    host_sizes, donor_sizes = shared.sum(axis=0), shared.sum(axis=1)
    count = int(random.integers(1, max(1, min(hosts, donors // 2, 12)) + 1))
    trials = []
    for centre in random.integers(1, size, _TRIALS):
        apart = sites.legs[centre * width + 1 : centre * width + size]
        given = np.argsort(np.bincount(in_donor[1:], apart) / donor_sizes, kind="stable")[:count]
        overlap = shared[given].sum(axis=0)
        misfit = host_sizes - 2 * overlap
        taken = np.argsort(misfit, kind="stable")[:count]
        is_news = (shared[given].max(axis=1) < donor_sizes[given]).any()
        trials.append((not is_news, misfit[taken].sum() + donor_sizes[given].sum(), given, taken, overlap))
    *_, given, taken, overlap = min(trials, key=lambda trial: trial[:2])
    is_given, is_taken = np.zeros(donors, bool), np.zeros(hosts, bool)
    is_given[given] = is_taken[taken] = True
    stays = ~is_taken[host_numbers] & ((host == 0) | ~is_given[in_donor[host]])
    changed = np.flatnonzero((is_taken | (overlap > 0))[in_host[1:]]) + 1
    return np.concatenate([host[stays], donor[is_given[donor_numbers]]]), changed
