from django.db import migrations, models

# Earlier runs kept one sum of priorities. Where required stops were left out, it is taken as theirs.
FROM_ALL_PRIORITY = "UPDATE runs_run SET missed_required_priority = missed_priority WHERE missed_required > 0"
SERVICE_COST = """UPDATE runs_run SET costs = costs || '{"service": 0}' WHERE jsonb_typeof(costs) = 'object'"""
RANK = ["missed_required_priority", "missed_required", "missed_priority", "missed_optional", "ranked_vehicles", "cost"]


class Migration(migrations.Migration):
    dependencies = [("runs", "0005_threads_and_continuations")]

    operations = [
        migrations.RemoveIndex("run", "run_best_first"),
        migrations.AddField("run", "missed_required_priority", models.FloatField(default=0)),
        migrations.RunSQL(["SET CONSTRAINTS ALL IMMEDIATE", FROM_ALL_PRIORITY, SERVICE_COST], migrations.RunSQL.noop),
        migrations.AddIndex("run", models.Index(fields=["instance", *RANK, "id"], name="run_best_first")),
    ]
