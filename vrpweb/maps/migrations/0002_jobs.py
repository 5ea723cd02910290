from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("maps", "0001_initial")]

    operations = [
        migrations.AddField("map", "stop_requested", models.BooleanField(default=False)),
        migrations.AddField("map", "started_at", models.DateTimeField(null=True)),
        migrations.AddField("map", "finished_at", models.DateTimeField(null=True)),
        migrations.AddField("map", "worker", models.CharField(blank=True, max_length=200)),
        migrations.AddField("map", "process", models.PositiveIntegerField(null=True)),
    ]
