"""Two ways to put a request to OSRM: in a child process, or on the operator's server."""

from __future__ import annotations

import base64
import json
import pickle
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import copy
from http.client import HTTPException
from pathlib import Path
from typing import Any, Protocol
from urllib.error import HTTPError
from urllib.parse import unquote, urlsplit
from urllib.request import Request, urlopen

from solvers.model.errors import InputError
from solvers.model.road_profiles import AVOIDABLE, Mode, RoadProfile
from solvers.model.wording import listing

Point = tuple[float, float]
"""Longitude, then latitude."""
Answer = dict[str, Any]

_TIMEOUT_SECONDS = 60


class EngineError(InputError):
    """OSRM cannot be reached, or its answer is unusable. The stops are not the cause."""


class Engine(Protocol):
    block: tuple[int, int]
    """The rows and columns of the largest table to ask for."""
    waypoints: int

    def ask(self, service: str, points: Sequence[Point], **options: Any) -> Answer:
        """OSRM's answer, whose `code` is "Ok" or names the error."""

    def of(self, profile: RoadProfile) -> Engine:
        """A new engine on the same map, for another vehicle."""

    def close(self) -> None: ...


class ChildEngine:
    """OSRM in a child process, because it holds the GIL and a damaged graph ends its process."""

    block = (250, 5000)
    waypoints = 500

    def __init__(
        self, graph: Path, graph_of: Callable[[RoadProfile], Path], *, at_kerb: bool = False
    ) -> None:
        """`at_kerb` has the vehicle arrive with each stop on its kerb side, and leave in that direction."""
        script = Path(__file__).with_name("engine_child.py")
        self._process = subprocess.Popen(
            [sys.executable, "-P", script, graph],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self._folder, self._graph_of, self._at_kerb = graph.parent, graph_of, at_kerb

    def of(self, profile: RoadProfile) -> Engine:
        return ChildEngine(self._graph_of(profile), self._graph_of, at_kerb=profile.mode is Mode.LORRY)

    def ask(self, service: str, points: Sequence[Point], **options: Any) -> Answer:
        assert self._process.stdin and self._process.stdout
        try:
            request = {"coordinates": list(points), "generate_hints": False, **options}
            if self._at_kerb and service != "nearest":
                request["approaches"] = ["curb"] * len(points)
            pickle.dump((service, request), self._process.stdin)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise EngineError(
                f"The road engine ended with code {self._process.wait()}. Try again. If it keeps failing, "
                f"delete the folder {self._folder}, which is only a cache."
            ) from None

    def close(self) -> None:
        self._process.kill()
        with suppress(BrokenPipeError):
            self._process.communicate()


class HttpEngine:
    """An OSRM server. Requests start at the default size limits of osrm-routed."""

    block = (100, 100)
    waypoints = 300  # of 500: proxies refuse addresses above 8 KB
    _avoid: tuple[str, ...] = ()

    def __init__(self, url: str) -> None:
        address = urlsplit(url)
        if address.scheme not in ("http", "https") or not address.hostname:
            raise EngineError("VRPWEB_OSRM_URL must look like http://osrm.example.com:5000.")
        self._root = f"{address.scheme}://{address.netloc.rpartition('@')[2]}{address.path.rstrip('/')}"
        self._headers = {"User-Agent": "vrpweb"}
        if address.username:
            login = unquote(f"{address.username}:{address.password or ''}")
            self._headers["Authorization"] = f"Basic {base64.b64encode(login.encode()).decode()}"

    def of(self, profile: RoadProfile) -> Engine:
        if profile.mode is not Mode.CAR or profile.size:
            raise EngineError(
                f"The OSRM server has one profile, for plain cars, so it cannot route by {profile}. Add a "
                "map of the region, which serves every vehicle. Or give the Profile car, and no size."
            )
        other = copy(self)
        other._avoid = profile.avoid
        return other

    def ask(self, service: str, points: Sequence[Point], **options: Any) -> Answer:
        options |= {"exclude": ",".join(self._avoid)} if self._avoid else {}
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)
        query = "&".join(f"{name}={_as_text(name, value)}" for name, value in options.items())
        # The server has one profile, whatever the address calls it.
        url = f"{self._root}/{service}/v1/driving/{places}?generate_hints=false{query and '&'}{query}"
        try:
            status, body = self._get(url)
        except (OSError, HTTPException) as error:
            cause = getattr(error, "reason", error)
            raise EngineError(
                f"The OSRM server does not answer ({cause}). Try again, or ask the operator to check "
                "VRPWEB_OSRM_URL."
            ) from None
        if status in (413, 414, 431):
            return {"code": "TooBig"}
        if self._avoid and status == 400 and b"xclude" in body:
            raise EngineError(
                f"The OSRM server cannot avoid {listing([AVOIDABLE[kind] for kind in self._avoid])}: its "
                "profile does not list that choice. Add a map of the region, or avoid less."
            )
        with suppress(ValueError):
            if isinstance(answer := json.loads(body), dict) and "code" in answer:
                return answer
        raise EngineError(
            f"The server in VRPWEB_OSRM_URL gave no OSRM answer (HTTP {status}). Try again, or ask the "
            "operator to check it."
        )

    def _get(self, url: str) -> tuple[int, bytes]:
        try:
            response = urlopen(Request(url, headers=self._headers), timeout=_TIMEOUT_SECONDS)
        except HTTPError as refusal:  # OSRM's own errors come with status 400
            response = refusal
        with response:
            return response.status, response.read()

    def close(self) -> None:
        pass


def _as_text(name: str, value: Any) -> str:
    if isinstance(value, list):
        return ("," if name == "annotations" else ";").join(map(str, value))
    return str(value).lower()
