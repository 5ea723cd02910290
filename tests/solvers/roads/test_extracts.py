import io
import shutil
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

import psutil
import pytest

from solvers import InputError
from solvers.roads import Box, roads_within
from solvers.roads.engines import ChildEngine
from solvers.roads.extract import check_extract
from solvers.roads.prepared import GRAPH, open_extract
from tests.fixtures.streets import Extract, at, grid


def test_an_extract_cut_anywhere_inside_a_block_is_refused(grid_file):
    data = grid_file.read_bytes()
    accepted = []
    for length in range(len(data) + 1):
        try:
            check_extract(io.BytesIO(data[:length]), "town.osm.pbf")
            accepted.append(length)
        except InputError as error:
            assert str(error).startswith("town.osm.pbf ")
    assert accepted[1:] == [len(data)], "only the whole, and the cut between its nodes and its ways"


@pytest.mark.parametrize(("data", "cause"), [(b"", "empty"), (b"<?xml?><osm/>", "ends in .osm.pbf")])
def test_other_files_are_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        check_extract(io.BytesIO(data), "town.osm")


def test_an_oversized_extract_is_refused_with_the_limit_and_the_memory(tmp_path):
    with (tmp_path / "big").open("w+b") as file:
        file.truncate(800 * 2**20)
        with pytest.raises(InputError, match=r"800 MB, and a map may be 500 MB.* 8 GB of memory"):
            check_extract(file, "big.osm.pbf")


def test_damage_inside_a_block_is_named(grid_file, tmp_path, map_cache):
    data = grid_file.read_bytes()
    (tmp_path / "bad.osm.pbf").write_bytes(data[:-40] + bytes(40))
    with pytest.raises(InputError, match=r"bad\.osm\.pbf is damaged"):
        open_extract(tmp_path / "bad.osm.pbf", "car", lambda *_: None)


def test_an_extract_without_roads_is_refused(tmp_path, map_cache):
    houses = Extract()
    houses.house(at(0, 0), "Mill Lane", "1")
    with pytest.raises(InputError, match="has no roads"):
        open_extract(houses.write(tmp_path / "houses.osm.pbf"), "car", lambda *_: None)


def test_a_killed_build_leaves_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.setenv("VRPWEB_MAP_CACHE", str(tmp_path / "cache"))

    def kill_the_builder(*_):
        for child in psutil.Process().children():
            if child.status() != "zombie" and "solvers.roads.builder" in child.cmdline():
                child.kill()

    with pytest.raises(InputError, match="was killed"):
        open_extract(grid().write(tmp_path / "town.osm.pbf"), "car", kill_the_builder)
    assert not [entry for entry in (tmp_path / "cache").iterdir() if entry.is_dir()]


def test_a_map_is_prepared_and_opened_whatever_its_paths(grid_file, tmp_path, monkeypatch):
    odd = tmp_path / "a földer \"$x\" 'y' #1; 5%?\\"
    odd.mkdir()
    # As if the environment were there too: the profiles are found beside the package.
    (odd / "osrm").symlink_to(Path(find_spec("osrm").origin).parent)
    for name in ("PYTHONPATH", "TMPDIR", "VRPWEB_MAP_CACHE"):
        monkeypatch.setenv(name, str(odd))
    prepared = open_extract(Path(shutil.copy(grid_file, odd / "-my town (2).pbf")), "car", lambda *_: None)
    assert not [entry for entry in prepared.folder.iterdir() if entry.is_symlink()]
    assert any(roads_within(prepared.index, Box(*prepared.facts["box"])).values())
    with closing(ChildEngine(prepared.folder / GRAPH, prepared.graph_for)) as engine:
        assert engine.ask("table", [at(0, 0), at(1, 1)])["durations"][0][1] > 0


def test_a_prepared_map_is_not_built_again(grid_file, grid_map):
    assert open_extract(grid_file, "car", lambda *_: pytest.fail("built again")) == grid_map
