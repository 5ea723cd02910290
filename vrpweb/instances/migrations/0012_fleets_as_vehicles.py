"""Each row of a saved fleet becomes a vehicle that keeps its cells.

Reading cells takes the spreadsheet reader, so `read_migrated` fills in the other fields after `migrate`.
"""

from typing import Any

from django.db import migrations

UNREAD = "It has not been read yet."


def keep_as_vehicles(apps: Any, schema_editor: Any) -> None:
    Vehicle, ColumnMapping = apps.get_model("orders", "Vehicle"), apps.get_model("instances", "ColumnMapping")
    for fleet in apps.get_model("instances", "SavedFleet").objects.order_by("id"):
        ours = {"team_id": fleet.team_id, "created_by_id": fleet.created_by_id, "fleet": fleet.name}
        for number, row in enumerate(fleet.rows, 1):
            Vehicle.objects.create(name=f"Vehicle {number}", cells=row, doubt=UNREAD, **ours)
        for mapping in ColumnMapping.objects.filter(fleet=fleet):
            mapping.vehicles["fleet"] = fleet.name
            mapping.save(update_fields=["vehicles"])
    schema_editor.execute("SET CONSTRAINTS ALL IMMEDIATE")  # a table with checks pending cannot be altered


class Migration(migrations.Migration):
    dependencies = [("instances", "0011_mapping_names"), ("orders", "0001_initial")]

    operations = [
        migrations.RunPython(keep_as_vehicles, migrations.RunPython.noop),
        migrations.RemoveField("columnmapping", "fleet"),
        migrations.DeleteModel("SavedFleet"),
    ]
