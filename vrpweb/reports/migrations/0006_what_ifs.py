from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("reports", "0005_limits_of_every_experiment")]

    operations = [
        migrations.AddField("experiment", "question", models.JSONField(null=True)),
        migrations.CreateModel(
            "WhatIf", [], options={"verbose_name": "what-if", "proxy": True}, bases=("reports.experiment",)
        ),
    ]
