from typing import Any

from django.db import migrations


def widen_results(apps: Any, schema_editor: Any) -> None:
    """Each result gains the priority of the required stops left out, as its run does."""
    for trial in apps.get_model("tuning", "Trial").objects.exclude(results=[]).iterator():
        trial.results = [[row[0], row[2] if row[1] else 0, *row[1:]] for row in trial.results]
        trial.save(update_fields=["results"])


class Migration(migrations.Migration):
    dependencies = [("tuning", "0001_initial")]

    operations = [migrations.RunPython(widen_results, migrations.RunPython.noop)]
