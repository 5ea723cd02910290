from importlib import import_module

from django.apps import AppConfig


class DaysConfig(AppConfig):
    name = "vrpweb.days"

    def ready(self) -> None:
        for receivers in ("records", "erasing"):
            import_module(f"{self.name}.{receivers}")
