from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("runs", "0008_whole_trace_rows")]

    operations = [
        migrations.AlterField(
            "run",
            "priority",
            models.PositiveSmallIntegerField(
                choices=[(0, "Single"), (3, "What If"), (6, "Batch")], default=0
            ),
        )
    ]
