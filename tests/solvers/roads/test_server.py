"""The HTTP client, against OSRM's own server with tight limits, and against servers that misbehave."""

import socket
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

from solvers import InputError
from solvers.roads.engines import HttpEngine
from solvers.roads.network import RoadNetwork
from tests.fixtures.streets import ISLAND, at, needs_engine

POINTS = [at(x + 0.5, y) for x in range(5) for y in range(5)]


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


@contextmanager
def answering(status, body, seen=None):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if seen is not None:
                seen.append((self.path, self.headers["Authorization"]))
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"127.0.0.1:{server.server_port}"
        server.shutdown()


@needs_engine
def test_tables_keep_to_the_servers_limit_and_nulls_close_legs(osrm_server, grid_map):
    points, shares = [*POINTS, ISLAND], []
    table = RoadNetwork(HttpEngine(osrm_server)).table(points, points, shares.append)
    with grid_map.network() as local:
        for ours, expected in zip(table, local.table(points, points), strict=True):
            np.testing.assert_allclose(ours, expected, atol=1e-3)
    assert np.isinf(table.kilometres[-1, :-1]).all() and np.isfinite(table.minutes[:-1, :-1]).all()
    assert len(shares) > 1 and shares[-1] == 1


@needs_engine
def test_a_long_route_is_asked_for_in_parts(osrm_server, grid_map):
    def length(path):
        return np.abs(np.diff(path, axis=0)).sum()

    with grid_map.network() as local:
        assert length(RoadNetwork(HttpEngine(osrm_server)).path(POINTS)) == pytest.approx(
            length(local.path(POINTS))
        )


@needs_engine
def test_a_leg_with_no_route_is_a_straight_line(osrm_server):
    path = RoadNetwork(HttpEngine(osrm_server)).path([at(0.5, 0), at(1, 0.5), ISLAND])
    assert at(1, 0) in path and path[-2:] == [at(1, 0.5), ISLAND]


@pytest.mark.parametrize(
    ("status", "body", "cause"),
    [
        (502, b"<html>Bad gateway</html>", r"no OSRM answer \(HTTP 502\)"),
        (400, b'{"code": "NoSegment"}', "no road near"),
        (400, b'{"code": "InvalidOptions", "message": "Out of range"}', "InvalidOptions: Out of range"),
        (400, b'{"code": "TooBig"}', "even the smallest table"),
        (414, b"", "even the smallest table"),
        (200, b'{"code": "Ok", "durations": [[0, 1], [1, 0]]}', "incomplete"),
        (200, b'{"code": "Ok", "durations": [[0]], "distances": [[0]], "destinations": []}', "incomplete"),
    ],
)
def test_a_bad_answer_is_explained(status, body, cause):
    with answering(status, body) as host, pytest.raises(InputError, match=cause):
        RoadNetwork(HttpEngine(f"http://{host}")).table(POINTS[:2], POINTS[:2])


def test_a_login_and_a_path_are_sent_and_never_shown():
    seen = []
    with answering(401, b"", seen) as host, pytest.raises(InputError) as refusal:
        RoadNetwork(HttpEngine(f"http://me:secret@{host}/osrm/")).offset((9.5, 47.25))
    assert seen == [
        ("/osrm/nearest/v1/driving/9.500000,47.250000?generate_hints=false", "Basic bWU6c2VjcmV0")
    ]
    assert "secret" not in str(refusal.value)


def test_a_server_that_is_down_is_named():
    with socket.socket() as unheard, pytest.raises(InputError, match="does not answer"):
        unheard.bind(("127.0.0.1", 0))
        RoadNetwork(HttpEngine(f"http://127.0.0.1:{unheard.getsockname()[1]}")).offset(POINTS[0])
