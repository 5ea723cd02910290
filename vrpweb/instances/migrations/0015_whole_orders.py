"""Orders are now split by default. That must change neither a VROOM request nor a stored proof."""

from typing import Any

from django.db import migrations
from django.db.models import Q

_OLD, _NEW = "Raise the capacity or split the order.", "Raise the capacity, or allow orders to be split."


def keep_orders_whole(apps: Any, _: Any) -> None:
    instances = apps.get_model("instances", "Instance").objects
    rows = instances.filter(Q(is_vroom=True) | ~Q(impossibilities=[]))
    for pk, is_vroom, rules, reasons in list(rows.values_list("pk", "is_vroom", "rule_values", "impossibilities")):
        # Only ten reasons are named, so an order that is too large may be among the others.
        if is_vroom or any(_OLD in reason or reason.endswith("more like these.") for reason in reasons):
            instances.filter(pk=pk).update(
                rule_values=rules | {"split": "never"},
                impossibilities=[reason.replace(_OLD, _NEW) for reason in reasons],
            )


class Migration(migrations.Migration):
    dependencies = [("instances", "0014_generated")]

    operations = [migrations.RunPython(keep_orders_whole, migrations.RunPython.noop)]
