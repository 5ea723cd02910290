import django.db.models.deletion
from django.db import migrations, models

# One that had not finished was a thread of the web server, and its files were not stored.
FROM_THREADS = """
    UPDATE library_installation SET
        status = CASE WHEN finished THEN 'done' ELSE 'failed' END,
        error = CASE WHEN finished THEN '' ELSE 'It was interrupted. Install it again to get the rest.' END
"""


class Migration(migrations.Migration):
    dependencies = [("library", "0001_initial")]

    operations = [
        migrations.RenameField("installation", "updated_at", "finished_at"),
        migrations.AlterField("installation", "finished_at", models.DateTimeField(null=True)),
        migrations.AddField("installation", "status", models.CharField(default="queued", max_length=12)),
        migrations.AddField("installation", "error", models.TextField(blank=True)),
        migrations.AddField("installation", "stop_requested", models.BooleanField(default=False)),
        migrations.AddField("installation", "attempts", models.PositiveSmallIntegerField(default=0)),
        migrations.AddField("installation", "started_at", models.DateTimeField(null=True)),
        migrations.AddField("installation", "token", models.UUIDField(null=True)),
        migrations.AddField("installation", "heartbeat_at", models.DateTimeField(null=True)),
        migrations.AddField("installation", "worker", models.CharField(blank=True, max_length=200)),
        migrations.AddField("installation", "process", models.PositiveIntegerField(null=True)),
        migrations.AddField("installation", "files", models.JSONField(default=list)),
        migrations.AddField("installation", "follow_up", models.JSONField(null=True)),
        migrations.AddField("installation", "added", models.PositiveIntegerField(default=0)),
        migrations.RunSQL(["SET CONSTRAINTS ALL IMMEDIATE", FROM_THREADS], migrations.RunSQL.noop),
        migrations.RemoveField("installation", "finished"),
        migrations.CreateModel(
            "Archive",
            [
                (
                    "installation",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        serialize=False,
                        to="library.installation",
                    ),
                ),
                ("data", models.BinaryField()),
            ],
        ),
    ]
