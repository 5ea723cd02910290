import vrpweb.accounts.models
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_time_zone"),
    ]

    operations = [
        migrations.AddField(
            model_name="team",
            name="currency",
            field=models.CharField(blank=True, max_length=8),
        ),
        migrations.AddField(
            model_name="team",
            name="distance_unit",
            field=models.CharField(
                choices=[("km", "Kilometres"), ("mi", "Miles")], default="km", max_length=2
            ),
        ),
        migrations.AddField(
            model_name="team",
            name="working_days",
            field=models.JSONField(default=vrpweb.accounts.models.usual_working_days),
        ),
    ]
