import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("accounts", "0002_time_zone"), ("instances", "0007_saved_fleets")]

    operations = [
        migrations.AddField(model_name="instance", name="column_ticks", field=models.JSONField(default=dict)),
        migrations.CreateModel(
            name="TeamTicks",
            fields=[
                (
                    "team",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="accounts.team",
                    ),
                ),
                ("column_ticks", models.JSONField(default=dict)),
            ],
        ),
    ]
