from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("reports", "0003_links_of_former_members"), ("runs", "0001_initial")]

    operations = [
        migrations.CreateModel(
            name="TraceDigest",
            fields=[
                (
                    "run",
                    models.OneToOneField(
                        db_constraint=False,
                        on_delete=models.DO_NOTHING,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="runs.run",
                    ),
                ),
                ("finished_at", models.DateTimeField(null=True)),
                ("reference", models.FloatField()),
                ("last", models.JSONField()),
                ("points", models.BinaryField()),
            ],
        ),
        migrations.RunSQL(
            "ALTER TABLE reports_tracedigest ADD CONSTRAINT digest_goes_with_run FOREIGN KEY (run_id) "
            "REFERENCES runs_run (id) ON DELETE CASCADE",
            migrations.RunSQL.noop,
        ),
    ]
