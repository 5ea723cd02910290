import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_time_zone"),
        ("instances", "0008_column_ticks"),
    ]

    operations = [
        migrations.RemoveField(
            model_name="dataset",
            name="packed_size",
        ),
        migrations.AddField(
            model_name="dataset",
            name="first_digest",
            field=models.CharField(blank=True, max_length=64),
        ),
        migrations.CreateModel(
            name="Matrix",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(max_length=64)),
                ("size", models.PositiveIntegerField()),
                ("cells", models.BinaryField()),
                ("base_rows", models.JSONField(null=True)),
                (
                    "base",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="instances.matrix",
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
                "base_manager_name": "objects",
            },
        ),
        migrations.CreateModel(
            name="MatrixUse",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("role", models.CharField(max_length=20)),
                (
                    "dataset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="matrix_uses",
                        to="instances.dataset",
                    ),
                ),
                (
                    "matrix",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="uses",
                        to="instances.matrix",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="matrix",
            constraint=models.UniqueConstraint(fields=("team", "digest"), name="one_matrix_a_digest"),
        ),
        migrations.AddConstraint(
            model_name="matrixuse",
            constraint=models.UniqueConstraint(fields=("dataset", "role"), name="one_matrix_a_role"),
        ),
    ]
