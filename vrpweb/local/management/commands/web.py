import gc
from importlib import import_module
from threading import Timer
from typing import Any

from django.core.management import BaseCommand, CommandParser
from django.db import connection
from django.urls import get_resolver
from gunicorn.app.base import BaseApplication

from solvers import list_algorithms

HEAD_START = 1.0  # seconds in which the first page has the process to itself


def _load_slow_modules() -> None:
    list_algorithms()
    import_module("scipy.stats")
    gc.freeze()  # or every full collection, in the middle of some request, walks all these modules
    gc.set_threshold(100_000)  # a large report makes many objects, and no cycles


def _warm_up_soon(worker: object) -> None:
    """Imports that take seconds, which neither the start nor the first instance or report should wait for."""
    timer = Timer(HEAD_START, _load_slow_modules)
    timer.daemon = True
    timer.start()


class _Server(BaseApplication):
    def __init__(self, options: dict[str, Any]) -> None:
        self.options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        from vrpweb.wsgi import application

        get_resolver().url_patterns  # noqa: B018 - imports every view once, before forking
        connection.close()
        return application


class Command(BaseCommand):
    help = "Serve the pages and the API with gunicorn."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--bind", default="127.0.0.1:8000", help="default: %(default)s")
        parser.add_argument("--processes", type=int, default=2, help="each has 4 threads (default: 2)")

    def handle(self, *args: Any, bind: str, processes: int, **options: Any) -> None:
        _Server(
            {
                "bind": bind,
                "workers": processes,
                "worker_class": "gthread",
                "threads": 4,
                "preload_app": True,
                "post_worker_init": _warm_up_soon,
                "timeout": 120,
                "graceful_timeout": 3,
                "limit_request_line": 8190,
                "loglevel": "warning",
                "control_socket_disable": True,
            }
        ).run()
