import shutil
from contextlib import suppress

import psutil
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from tests.fixtures.people import api_client_of
from tests.fixtures.services import wait_for
from tests.fixtures.streets import at, grid, needs_engine
from tests.web.jobs.support import lose_workers
from vrpweb.maps import files, services, sources
from vrpweb.maps.addresses import AddressBook
from vrpweb.maps.models import Map, Piece
from vrpweb.maps.preparation import Preparation


def upload(data, name="gridley-latest.osm.pbf"):
    return {"file": SimpleUploadedFile(name, data)}


@pytest.fixture
def newer(team, team_map, tmp_path):
    with grid(one_way=False).write(tmp_path / "newer.osm.pbf").open("rb") as file:
        return services.add_map(team, None, file, "gridley-261224.osm.pbf", "car", notify=False)


def test_a_worker_prepares_an_upload(owner_client, owner, worker, grid_file):
    assert owner_client.post("/maps/", upload(grid_file.read_bytes()) | {"mode": "bicycle"}).url == "/maps/"
    api = api_client_of(owner)
    wait_for(lambda: api.get("/api/maps").json()["items"][0]["status"] in ("ready", "failed"))
    (shown,) = api.get("/api/maps").json()["items"]
    assert (shown["name"], shown["mode"], shown["progress"], shown["error"]) == ("Gridley", "bicycle", 1, "")
    assert shown["box"] == [*at(0, 0), *at(13, 13)]
    assert "17 house numbers" in owner_client.get("/maps/").text


def test_a_cut_extract_is_refused_at_once(owner_client, grid_file):
    refusal = owner_client.post("/maps/", upload(grid_file.read_bytes()[:-9]))
    assert refusal.status_code == 400 and "cut short" in refusal.text
    assert not Map.objects.exists()


def test_the_same_extract_again_changes_nothing(owner, team_map, grid_file):
    again = api_client_of(owner).post("/api/maps", upload(grid_file.read_bytes())).json()
    assert (again["id"], again["status"]) == (team_map.pk, "ready")


def test_a_killed_build_leaves_the_earlier_map_working(team, team_map, newer):
    for status in ("waiting", "waiting", "failed"):
        Preparation.claim_next()
        lose_workers()
        newer.refresh_from_db()
        assert newer.status == status
        assert list(sources.ready_maps(team)) == [team_map]
        assert AddressBook(team).locate("11 Mill Ln, Gridley").place[1:] == at(1.5, 0)
    assert "want of memory" in newer.error


def test_a_build_whose_process_freezes_is_ended_and_queued_again(newer, monkeypatch):
    builders = set()

    def freeze(share, step):
        for child in psutil.Process().children():
            with suppress(psutil.Error):
                if "solvers.roads.builder" in child.cmdline():
                    child.suspend()
                    builders.add(child)

    monkeypatch.setattr("vrpweb.maps.preparation.LOST_AFTER", 0)
    shutil.rmtree(files.folder_of(newer), ignore_errors=True)
    preparation = Preparation.claim_next()
    preparation.show = freeze
    preparation.execute()
    newer.refresh_from_db()
    assert (newer.status, newer.attempts) == ("waiting", 1)
    assert [builder.is_running() for builder in builders] == [False]


def test_a_worker_that_lost_its_map_writes_nothing_and_the_next_replaces_the_old(team, team_map, newer):
    lost = Preparation.claim_next()
    lose_workers()
    lost.execute()
    assert list(sources.ready_maps(team)) == [team_map]
    Preparation.claim_next().execute()
    assert list(Map.objects.all()) == list(sources.ready_maps(team)) == [newer]
    assert not files.folder_of(team_map).exists()


@needs_engine
def test_the_database_alone_is_enough_as_after_a_restore(team_map):
    shutil.rmtree(files.folder_of(team_map))
    with sources.Source(team_map).network() as network:
        assert network.table([at(0.5, 0)], [at(1.5, 0)]).kilometres.item() == pytest.approx(0.222, rel=0.01)


def test_a_map_of_an_older_layout_is_prepared_again(team, team_map):
    Map.objects.update(layout="0.1-0")
    assert not sources.ready_maps(team) and Preparation.sweep() == 1
    Preparation.claim_next().execute()
    assert list(sources.ready_maps(team)) == [team_map]
    assert team_map.pieces.filter(file=Piece.File.PREPARED).count() == 1


def test_maps_and_corrections_are_the_teams_own(owner, outsider, team_map):
    ours, theirs = api_client_of(owner), api_client_of(outsider)
    pin = {"address": "The Old Barn, Far Street 3", "lat": 0.11, "lon": 30.01}
    assert ours.post("/api/maps/corrections", pin, content_type="application/json").status_code == 201
    found = ours.get("/api/maps/locate", {"address": "the old barn far st. 3"}).json()
    assert (found["match"], found["candidates"][0]["lon"]) == ("found", 30.01)
    for address in (pin["address"], "11 Mill Lane"):
        assert theirs.get("/api/maps/locate", {"address": address}).json()["match"] == "none"


def test_an_outsider_gets_neither_streets_nor_backdrop(owner_client, outsider_client, team_map):
    assert len(owner_client.get("/maps/backdrop/?box=29,0,31,1").json()["main"]) == 6
    assert outsider_client.get("/maps/backdrop/?box=29,0,31,1").json() == {"main": [], "minor": []}
    asked = f"/maps/streets/?roads={team_map.pk}&routes=30.001,0.1,30.003,0.1"
    assert outsider_client.get(asked).json() == {"paths": []}


@pytest.mark.parametrize("odd", ["", "nan,nan,nan,nan", "1,2,3", "1e999,0,0,0", "_", "\0"])
def test_odd_queries_get_empty_answers(owner_client, team_map, odd):
    assert owner_client.get("/maps/streets/", {"roads": team_map.pk, "routes": odd}).json() == {"paths": []}
    assert owner_client.get("/maps/backdrop/", {"box": odd}).status_code == 200
    assert owner_client.get("/maps/search/", {"q": odd}).json() == {"places": []}


def test_the_command_adds_lists_and_deletes(team, team_map, grid_file, tmp_path, capsys):
    call_command("maps", "add", grid_file, "--name", "Again")
    call_command("maps", "delete", team_map.pk)
    assert capsys.readouterr().out.splitlines()[-1].endswith("Again (car): ready.")
    assert [map.name for map in sources.ready_maps(team)] == ["Again"]
    with pytest.raises(CommandError, match="Cannot read"):
        call_command("maps", "add", tmp_path / "absent.osm.pbf")


def test_without_the_engine_the_page_says_how_to_get_roads(owner_client, monkeypatch):
    monkeypatch.setattr("vrpweb.maps.views.engine_version", lambda: None)
    assert "Python 3.12 or newer" in owner_client.get("/maps/").text
