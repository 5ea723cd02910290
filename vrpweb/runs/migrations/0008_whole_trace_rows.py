from django.db import migrations, models

# A row had its cost and the stops left out only where they were not the distance and 0.
FILL = """
    UPDATE runs_output SET trace = (
        SELECT jsonb_agg(jsonb_build_array(
            point->0, point->1, point->2, point->3,
            coalesce(nullif(point->4, 'null'), point->3), coalesce(point->5, '0')
        ) ORDER BY position)
        FROM jsonb_array_elements(trace) WITH ORDINALITY AS points(point, position)
    ) WHERE trace <> '[]'
"""


class Migration(migrations.Migration):
    dependencies = [("runs", "0007_jobs")]

    operations = [
        migrations.AddIndex("run", models.Index(fields=["finished_at"], name="run_just_finished")),
        migrations.RunSQL(FILL, migrations.RunSQL.noop),
    ]
