import io
import json
import zipfile
from typing import Any

from django.db import migrations, models


def mark_vroom(apps: Any, _: Any) -> None:
    instances, datasets = (apps.get_model("instances", name).objects for name in ("Instance", "Dataset"))
    for pk in list(instances.filter(benchmark_name="").values_list("dataset", flat=True).distinct()):
        with zipfile.ZipFile(io.BytesIO(datasets.values_list("packed", flat=True).get(pk=pk))) as archive:
            terms = json.loads(archive.read("header.json"))["source_terms"]
        if terms.get("format") == "vroom":
            instances.filter(dataset=pk).update(is_vroom=True)


class Migration(migrations.Migration):
    dependencies = [("instances", "0012_fleets_as_vehicles")]

    operations = [
        migrations.AddField("instance", "is_vroom", models.BooleanField(default=False)),
        migrations.RunPython(mark_vroom, migrations.RunPython.noop),
    ]
