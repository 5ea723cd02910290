"""The words of every language, from a file for each: `words.depot` is the list `depot` of them all."""

from __future__ import annotations

import tomllib
from functools import cache
from importlib import resources
from itertools import chain, zip_longest

from solvers.io.spreadsheets.words.terms import Terms, words_of

__all__ = ["Terms", "english", "languages", "terms", "words_of"]

# A long word of these lists also counts at either end of a compound, as in "Gesamtgewicht".
_IN_COMPOUNDS = frozenset({
    "about_time", "address", "amount", "cost", "date", "delivery", "demand", "duration", "factor", "latitude",
    "longitude", "mass", "pallets", "pickup", "service", "status", "street", "volume", "window",
})  # fmt: skip


@cache
def languages() -> dict[str, dict[str, str]]:
    """Each language's lists, by its code. English comes first, and has every list."""
    files = (file for file in resources.files(__name__).iterdir() if file.name.endswith(".toml"))
    ordered = sorted(files, key=lambda file: (file.name != "en.toml", file.name))
    return {file.name.removesuffix(".toml"): tomllib.loads(file.read_text("utf-8")) for file in ordered}


def _phrases(name: str) -> list[str]:
    if name not in languages()["en"]:
        raise AttributeError(name)
    lists = (language.get(name, "").split(",") for language in languages().values())
    # Every language's first phrase comes before any one's second.
    return [phrase.strip() for phrase in chain(*zip_longest(*lists, fillvalue="")) if phrase.strip()]


@cache
def terms(*names: str) -> Terms:
    """The named word lists of all languages, as one."""
    stems = [phrase for name in names if name in _IN_COMPOUNDS for phrase in _phrases(name)]
    return Terms([phrase for name in names for phrase in _phrases(name)], stems, _units())


@cache
def english() -> Terms:
    """All English word lists, as one."""
    phrases = ",".join(languages()["en"].values()).split(",")
    return Terms([phrase.strip() for phrase in phrases if phrase.strip()], (), _units())


@cache
def _units() -> frozenset[str]:
    names = [name for name in languages()["en"] if name.startswith("unit_") and name != "unit_lead"]
    units = {"".join(words_of(phrase)) for name in (*names, "other_unit") for phrase in _phrases(name)}
    return frozenset({*units, *(lead + unit for lead in _phrases("unit_lead") for unit in units)})


def __getattr__(name: str) -> Terms:
    found = globals()[name] = terms(name)
    return found
