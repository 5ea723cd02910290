import socket
import stat

from tests.system.processes import manage, status_of
from vrpweb.local.processes import is_alive, wait_until_gone

UP = ("up", "--port", 0, "--no-compile", "--concurrency", 1)
ADD_USER = "User.objects.create_user('ana')"


def test_up_from_nothing_to_ctrl_c_and_again(home, start):
    here = {"VRPWEB_HOME": home.path, "VRPWEB_SECRET_KEY": "", "PGPASSWORD": "for another server"}
    first = start(*UP, **here)
    link = first.printed(r"(http\S+/setup/\S+)\n")
    assert status_of(link) == status_of(f"{first.url}/static/plotly/plotly.min.js") == 200
    key = (home.path / "secret-key").read_text()
    assert stat.S_IMODE((home.path / "secret-key").stat().st_mode) == 0o600

    refusal = manage(*UP, expect=1, **here)
    assert f"already running on {home.path}, at {first.url}" in refusal
    manage("shell", "-c", ADD_USER, **here)
    assert status_of(link) == 404
    assert status_of(f"{first.url}/healthz") == 200, "a command beside it must leave the services running"

    first.kill()
    second = start(*UP, "--port", first.url.rpartition(":")[2], **here)
    assert second.url == first.url
    assert second.interrupt() == 0
    assert wait_until_gone(first.family | second.family, 30), [
        *filter(is_alive, first.family | second.family)
    ]
    assert "/setup/" not in second.log.read_text()
    assert "Traceback" not in first.log.read_text() + second.log.read_text()

    assert f"{first.url}/reset/" in manage("resetlink", "ANA", **here)
    assert (home.path / "secret-key").read_text() == key
    assert not home.sockets.exists()


def test_a_busy_port_is_named_before_anything_starts(home):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is already in use" in manage(
            "up", "--port", port, expect=1, VRPWEB_HOME=home.path
        )
    assert not (home.path / "postgres").exists()


def test_production_settings_pass_the_deployment_checks(home):
    here = {"VRPWEB_HOME": home.path, "VRPWEB_SECRET_KEY": "", "VRPWEB_URL": "https://routes.example.com"}
    assert "no issues (0 silenced)" in manage("check", "--deploy", "--fail-level=WARNING", **here)
