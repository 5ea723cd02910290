from __future__ import annotations

from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_save


class OrdersConfig(AppConfig):
    name = "vrpweb.orders"

    def ready(self) -> None:
        from vrpweb.orders.fleet.editing import follow_depot, read_migrated

        pre_save.connect(follow_depot, sender="orders.Depot")
        post_migrate.connect(read_migrated, sender=self)
