from django.db import migrations, models

# In the first release, all the runs of an experiment had the same limits.
FROM_THE_FIRST_RUN = """
UPDATE reports_experiment AS experiment SET limits = COALESCE(
    (
        SELECT jsonb_build_object('seconds', time_limit, 'iterations', iteration_limit) FROM runs_run
        WHERE batch_id = experiment.batch_id AND NOT uploaded ORDER BY id LIMIT 1
    ),
    '{}'
) WHERE limits IS NULL
"""


class Migration(migrations.Migration):
    dependencies = [("reports", "0004_trace_digests")]

    operations = [
        migrations.RunSQL(["SET CONSTRAINTS ALL IMMEDIATE", FROM_THE_FIRST_RUN], migrations.RunSQL.noop),
        migrations.AlterField("experiment", "limits", models.JSONField(default=dict)),
    ]
