import pytest

from solvers.roads.addresses import Gazetteer, Match, locate
from solvers.roads.addresses.interpolation import between
from solvers.roads.survey import survey
from tests.fixtures.streets import Extract, at


@pytest.mark.parametrize(
    ("first", "last", "rule", "expected"),
    [
        ("1", "7", "odd", ["3", "5"]),
        ("8", "2", "even", ["4", "6"]),
        ("2", "8", "odd", ["3", "5", "7"]),
        ("1", "4", "all", ["2", "3"]),
        ("100", "112", "4", ["104", "108"]),
        ("12a", "16", "even", ["14"]),
        ("7a", "7d", "alphabetic", ["7b", "7c"]),
        ("7C", "7", "alphabetic", ["7a", "7b"]),
        ("37-02", "37-10", "even", ["37-04", "37-06", "37-08"]),
        ("7a", "9d", "alphabetic", []),
        ("5", "5", "all", []),
        ("1", "999999", "all", []),
        ("1", "9", "0", []),
        ("1", "9", "yes", []),
        ("one", "9", "odd", []),
    ],
)
def test_the_numbers_between_two(first, last, rule, expected):
    assert [number for number, _ in between(first, last, rule)] == expected


@pytest.fixture(scope="module")
def gazetteer(tmp_path_factory):
    town = Extract()

    def houses(rule, street, *nodes, **tags):
        town.way([at(x, y) for x, y, _ in nodes], **{"addr:interpolation": rule}, **tags)
        for x, y, number in nodes:
            parts = {"addr:housenumber": number, "addr:street": street} if number else {}
            town.tag(at(x, y), **{key: value for key, value in parts.items() if value})

    town.way([at(3.1, 0), at(3.1, 2)], highway="residential", name="Mews Lane")
    houses("odd", "Bent Street", (0, 0, "1"), (1, 0, ""), (1, 3, "9"))
    houses("even", "Long Road", (2, 0, "22"), (2, 1, "6"), (2, 3, "2"))
    houses("alphabetic", "", (3, 0, "7a"), (3, 2, "7c"), **{"addr:street": "Mews Lane"})
    houses("even", "Queens Boulevard", (5, 0, "37-02"), (5, 2, "37-10"))
    town.house(at(2.2, 0.4), "Long Road", "10")
    town.house(at(4, 0), "Tower Place", "10-90", interpolation="even")
    folder = tmp_path_factory.mktemp("ranges")
    survey(town.write(folder / "town.osm.pbf"), folder / "index", lambda _: None)
    return Gazetteer(folder / "index")


@pytest.mark.parametrize(
    ("address", "expected"),
    [
        ("Bent Street 3", (1, 0)),
        ("7 Bent St", (1, 2)),
        ("Bent Street 9", (1, 3)),
        ("Long Road 4", (2, 2)),
        ("Long Road 14", (2, 0.5)),
        ("Long Road 10", (2.2, 0.4)),
        ("Mews Lane 7a", (3, 0)),
        ("Mews Lane 7 B", (3, 1)),
        ("37-06 Queens Blvd", (5, 1)),
        ("Tower Place 64", (4, 0)),
    ],
)
def test_a_house_is_found_along_its_range(gazetteer, address, expected):
    located = locate(address, gazetteer)
    assert (located.match, located.place[1:]) == (Match.FOUND, pytest.approx(at(*expected), abs=1e-6))


@pytest.mark.parametrize("address", ["Bent Street 4", "Bent Street 11", "Mews Lane 7d", "Tower Place 63"])
def test_a_number_outside_the_range_is_not_found(gazetteer, address):
    assert locate(address, gazetteer).match is Match.APPROXIMATE
