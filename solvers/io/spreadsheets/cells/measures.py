"""What a load's header measures, so that orders, pickups and capacities can be matched up."""

from __future__ import annotations

from collections.abc import Sequence

from solvers.io.spreadsheets.cells.fleet_words import DELIVERY, PICKUP, VEHICLE
from solvers.io.spreadsheets.cells.terms import Terms, words_of
from solvers.io.spreadsheets.cells.vocabulary import DEMAND, RULES

# For each measure: its units with their sizes, and the words for it.
_UNITS = {
    "mass": {
        1.0: Terms("kg, kgs, kilo, kilos, kilograms, кг, 公斤, 千克"),
        1000.0: Terms("t, ton, tons, tonne, tonnes, tonnen, toneladas, tonnellate, т, тонн, 吨"),
        0.001: Terms("g, grams, г, 克"),
        0.45359237: Terms("lb, lbs, pounds"),
    },
    "volume": {
        1000.0: Terms("m3, cbm, м3, 立方米, 立方"),
        1.0: Terms("l, litres, liters, liter, litros, litri, л, 升"),
        28.316846592: Terms("ft3, cuft, cu ft, cubic feet"),
    },
}
_WORDS = {
    "mass": Terms(
        "weight, mass, payload, peso, gewicht, nutzlast, zuladung, poids, portata, agirlik, вес, масса, "
        "грузоподъемность, berat, 重量, 载重",
        compounds=True,
    ),
    "volume": Terms("volume, vol, cube, volumen, hacim, объем, 体积, 容积", compounds=True),
    "pallets": Terms("pallet*, palet*, palette*, stellplatze, bancali, паллет*, 托盘", compounds=True),
}
_FILLERS = Terms("max, maximum, total, cap, of, in, to, de, en, em, di, load, amount, is")
_GENERAL = (_FILLERS, DEMAND, RULES["capacity"], PICKUP, DELIVERY, VEHICLE)


def measure_of(header: str) -> str:
    by_unit = (name for name in _UNITS if _size(header, name))
    return next(by_unit, "") or next((name for name, terms in _WORDS.items() if terms.occur_in(header)), "")


def _size(header: str, measure: str) -> float | None:
    return next((size for size, terms in _UNITS.get(measure, {}).items() if terms.occur_in(header)), None)


def conversion(given: str, wanted: str) -> float:
    """The factor from one header's unit to another's; 1 unless both state theirs."""
    measure = measure_of(given)
    sizes = _size(given, measure), _size(wanted, measure)
    return sizes[0] / sizes[1] if sizes[0] and sizes[1] else 1.0


def subject_of(header: str) -> tuple[str, ...]:
    """ "Crates", "Capacity (crate)" and "Pickup crates" have the same one."""
    own = (word for word in words_of(header) if not any(terms.match(word) for terms in _GENERAL))
    return tuple(word.removesuffix("s") for word in own)


def match_loads(headers: Sequence[str], loads: Sequence[str], main: int) -> list[int | None]:
    """For each header, the index of the load that it is about. One that names none means the `main` one."""
    found: list[int | None] = [None] * len(headers)

    def agree(header: str, load: str) -> bool:
        return len({measure_of(header), measure_of(load)} - {""}) < 2

    tests = (
        lambda header, load: subject_of(header) and subject_of(header) == subject_of(load),
        lambda header, load: measure_of(header) and measure_of(header) == measure_of(load),
        lambda header, load: set(subject_of(header)) & set(subject_of(load)) and agree(header, load),
    )
    for test in tests:
        for position, header in enumerate(headers):
            if found[position] is None:
                found[position] = next(
                    (index for index, load in enumerate(loads) if index not in found and test(header, load)),
                    None,
                )
    left = [position for position, index in enumerate(found) if index is None]
    free = [index for index in range(len(loads)) if index not in found]
    if len(left) != len(free):
        left, free = left[:1], [main] if main in free else []
    for position, index in zip(left, free, strict=False):
        found[position] = index if agree(headers[position], loads[index]) else None
    return found
