"""An instance that left a large order out, or was proven impossible by it, keeps its orders whole too.

Otherwise its runs, bounds and proofs would be about another problem than the one that it now opens as.
"""

import io
import json
import math
from typing import Any

import numpy as np
from django.db import migrations

_MAY_LEAVE_OUT = {"optional stops", "leaving out what does not fit"}


def _is_too_large_for_some_vehicle(packed: bytes, rules: dict[str, Any]) -> bool:
    with np.load(io.BytesIO(packed), allow_pickle=False) as archive:
        header = json.loads(archive["header.json"])
        largest = np.max([archive[name].max(axis=0) for name in ("deliveries", "pickup") if name in archive], 0)
    for _, _, amounts in header["shipments"]:
        largest = np.maximum(largest, amounts)
    rooms = [[rules.get("capacity") or math.inf], *(vehicle["capacity"] for vehicle in header["vehicles"])]
    return any(load > room for own in rooms for load, room in zip(largest, own, strict=False))


def keep_orders_whole(apps: Any, _: Any) -> None:
    instances, datasets = (apps.get_model("instances", name).objects for name in ("Instance", "Dataset"))
    rows = instances.filter(benchmark_name="").exclude(origin="plan").exclude(rule_values__has_key="split")
    fields = ("pk", "dataset", "rule_values", "features", "impossibilities")
    for pk, dataset, rules, features, reasons in list(rows.values_list(*fields)):
        if reasons or _MAY_LEAVE_OUT.intersection(features):
            packed = datasets.values_list("packed", flat=True).get(pk=dataset)
            if _is_too_large_for_some_vehicle(bytes(packed), rules):
                instances.filter(pk=pk).update(rule_values=rules | {"split": "never"})


class Migration(migrations.Migration):
    dependencies = [("instances", "0015_whole_orders")]

    operations = [migrations.RunPython(keep_orders_whole, migrations.RunPython.noop)]
