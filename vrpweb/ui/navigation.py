"""The sidebar's links, in their groups."""

from __future__ import annotations

from typing import NamedTuple

from django.urls import reverse

# Each link's label, icon and URL name.
_GROUPS = {
    "Planning": (
        ("Today", "today", "days:today"),
        ("Orders", "orders", "orders:orders"),
        ("Plans", "plans", "plans:list"),
        ("Results", "reports", "days:results"),
        ("What if", "whatif", "days:whatifs"),
        ("One-off lists", "upload", "instances:uploads"),
    ),
    "Records": (
        ("Customers", "instances", "orders:customers"),
        ("Vehicles", "vehicles", "orders:vehicles"),
        ("Drivers", "drivers", "orders:drivers"),
        ("Depots", "depots", "orders:depots"),
        ("Maps", "maps", "maps:list"),
        ("Traffic", "traffic", "days:traffic"),
    ),
    "Research": (
        ("Overview", "home", "runs:overview"),
        ("Instances", "instances", "instances:list"),
        ("Runs", "runs", "runs:history"),
        ("Experiments", "experiments", "reports:experiments"),
        ("Tuning", "tuning", "tuning:list"),
        ("Reports", "reports", "reports:list"),
        ("Library", "library", "library:sets"),
        ("Algorithms", "algorithms", "algorithms:list"),
    ),
    "": (("Status", "status", "status"), ("API", "api", "api:docs")),
}


class Link(NamedTuple):
    label: str
    icon: str
    url: str
    is_current: bool


class Group(NamedTuple):
    title: str
    links: list[Link]

    @property
    def is_current(self) -> bool:
        return any(link.is_current for link in self.links)


def groups(path: str) -> list[Group]:
    """The groups. The current link is the one whose address is the longest start of `path`."""
    urls = {name: reverse(name) for links in _GROUPS.values() for _, _, name in links}
    current = max(filter(path.startswith, urls.values()), key=len, default=None)
    return [
        Group(title, [Link(label, icon, urls[name], urls[name] == current) for label, icon, name in links])
        for title, links in _GROUPS.items()
    ]
