import django.contrib.postgres.fields
import django.contrib.postgres.indexes
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("instances", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Run",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("algorithm", models.CharField(max_length=120)),
                ("label", models.CharField(max_length=120)),
                ("parameters", models.JSONField(default=dict)),
                ("seed", models.PositiveIntegerField(default=1)),
                ("time_limit", models.FloatField(null=True)),
                ("iteration_limit", models.PositiveBigIntegerField(null=True)),
                ("uploaded", models.BooleanField(default=False)),
                ("notes", models.TextField(blank=True)),
                (
                    "tags",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=40), blank=True, default=list, size=None
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("solved", "Solved"),
                            ("none_found", "None found"),
                            ("stopped", "Stopped"),
                            ("failed", "Failed"),
                            ("impossible", "Impossible"),
                        ],
                        default="queued",
                        max_length=12,
                    ),
                ),
                (
                    "priority",
                    models.PositiveSmallIntegerField(choices=[(0, "Single"), (6, "Batch")], default=0),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("token", models.UUIDField(null=True)),
                ("stop_requested", models.BooleanField(default=False)),
                ("compiling", models.BooleanField(default=False)),
                ("started_at", models.DateTimeField(null=True)),
                ("heartbeat_at", models.DateTimeField(null=True)),
                ("finished_at", models.DateTimeField(null=True)),
                ("ending", models.CharField(blank=True, max_length=20)),
                ("error", models.TextField(blank=True)),
                ("worker", models.CharField(blank=True, max_length=200)),
                ("cpu", models.CharField(blank=True, max_length=200)),
                ("version", models.CharField(blank=True, max_length=40)),
                ("seconds", models.FloatField(null=True)),
                ("cpu_seconds", models.FloatField(null=True)),
                ("iterations", models.PositiveBigIntegerField(null=True)),
                ("vehicles", models.PositiveIntegerField(null=True)),
                ("distance", models.FloatField(null=True)),
                ("time_to_best", models.FloatField(null=True)),
                ("ranked_vehicles", models.PositiveIntegerField(null=True)),
                ("gap", models.FloatField(null=True)),
                ("extra_vehicles", models.IntegerField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Batch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("name", models.CharField(max_length=200)),
                (
                    "created_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "team",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="accounts.team"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Output",
            fields=[
                (
                    "run",
                    models.OneToOneField(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        primary_key=True,
                        related_name="output",
                        serialize=False,
                        to="runs.run",
                    ),
                ),
                ("routes", models.JSONField()),
                ("trace", models.JSONField(default=list)),
            ],
        ),
        migrations.AddField(
            model_name="run",
            name="batch",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.CASCADE, related_name="runs", to="runs.batch"
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="created_by",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="instance",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="runs",
                to="instances.instance",
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="team",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="accounts.team"
            ),
        ),
        migrations.CreateModel(
            name="Configuration",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("name", models.CharField(max_length=120)),
                ("algorithm", models.CharField(max_length=120)),
                ("parameters", models.JSONField(default=dict)),
                ("description", models.TextField(blank=True)),
                (
                    "created_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "team",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="accounts.team"
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
                "constraints": [
                    models.UniqueConstraint(fields=("team", "name"), name="one_configuration_a_name")
                ],
            },
        ),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(fields=["team", "-id"], name="run_history"),
        ),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(fields=["team", "status", "-id"], name="run_by_status"),
        ),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(fields=["team", "-finished_at"], name="run_last_finished"),
        ),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(fields=["team", "algorithm", "-id"], name="run_by_algorithm"),
        ),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(fields=["instance", "-id"], name="run_by_instance"),
        ),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(
                fields=["instance", "ranked_vehicles", "distance", "id"], name="run_best_first"
            ),
        ),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(
                condition=models.Q(("status", "queued")), fields=["priority", "id"], name="run_queue"
            ),
        ),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(condition=models.Q(("status", "running")), fields=["id"], name="run_running"),
        ),
        migrations.AddIndex(
            model_name="run",
            index=django.contrib.postgres.indexes.GinIndex(fields=["tags"], name="run_tags"),
        ),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(fields=["team", "label", "id"], name="run_by_label"),
        ),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(fields=["team", "extra_vehicles", "gap", "id"], name="run_by_gap"),
        ),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(
                condition=models.Q(("notes", ""), _negated=True), fields=["team"], name="run_with_notes"
            ),
        ),
        migrations.RunSQL(
            "ALTER TABLE runs_output ADD CONSTRAINT output_goes_with_run FOREIGN KEY (run_id) "
            "REFERENCES runs_run (id) ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED",
            "ALTER TABLE runs_output DROP CONSTRAINT output_goes_with_run",
        ),
    ]
