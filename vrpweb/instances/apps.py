from __future__ import annotations

from django.apps import AppConfig
from django.db.models.signals import post_save


class InstancesConfig(AppConfig):
    name = "vrpweb.instances"

    def ready(self) -> None:
        from vrpweb.instances.seeding import seed_new_team

        post_save.connect(seed_new_team, sender="accounts.Team")
