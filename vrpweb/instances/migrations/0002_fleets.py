from typing import Any

from django.db import migrations, models
from django.db.models.functions import Substr

from solvers.io import is_benchmark_format


def mark_customer_lists(apps: Any, schema_editor: Any) -> None:
    datasets, instances = apps.get_model("instances", "Dataset"), apps.get_model("instances", "Instance")
    own = datasets.objects.filter(instances__origin__in=["upload", "sample"]).distinct().values("id")
    opening = Substr("original", 1, 2**16, output_field=models.BinaryField())
    for pk, data in datasets.objects.filter(pk__in=own).values_list("id", opening).iterator(100):
        if not is_benchmark_format(bytes(data)):
            instances.objects.filter(dataset=pk).update(is_customer_list=True)


class Migration(migrations.Migration):
    dependencies = [("instances", "0001_initial")]

    operations = [
        migrations.RenameField("instance", "known_distance", "known_cost"),
        migrations.AddField("instance", "features", models.JSONField(default=list)),
        migrations.AddField("instance", "has_costs", models.BooleanField(default=False)),
        migrations.AddField("instance", "is_customer_list", models.BooleanField(default=False)),
        migrations.AddField("instance", "warnings", models.JSONField(default=list)),
        migrations.AddField("instance", "csv_separator", models.CharField(default=",", max_length=1)),
        migrations.AddField("instance", "decimal_mark", models.CharField(default=".", max_length=1)),
        migrations.AddField("instance", "day", models.DateField(null=True)),
        migrations.RunPython(mark_customer_lists, migrations.RunPython.noop),
    ]
