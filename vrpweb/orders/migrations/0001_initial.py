import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0003_planning_settings"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Customer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("code", models.CharField(max_length=200, verbose_name="id")),
                ("name", models.CharField(blank=True, max_length=200)),
                ("address", models.CharField(blank=True, max_length=500)),
                ("lon", models.FloatField(verbose_name="longitude")),
                ("lat", models.FloatField(verbose_name="latitude")),
                ("windows", models.JSONField(blank=True, default=list)),
                ("service", models.FloatField(blank=True, null=True, verbose_name="minutes at the stop")),
                ("phone", models.CharField(blank=True, max_length=200, verbose_name="telephone")),
                ("note", models.TextField(blank=True, verbose_name="delivery note")),
                ("skills", models.JSONField(blank=True, default=list)),
                ("allowed_vehicles", models.JSONField(blank=True, default=list)),
                ("usual_vehicle", models.CharField(blank=True, max_length=200)),
                ("details", models.JSONField(blank=True, default=dict)),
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
            name="Depot",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("code", models.CharField(max_length=200, verbose_name="id")),
                ("name", models.CharField(blank=True, max_length=200)),
                ("address", models.CharField(blank=True, max_length=500)),
                ("lon", models.FloatField(verbose_name="longitude")),
                ("lat", models.FloatField(verbose_name="latitude")),
                ("windows", models.JSONField(blank=True, default=list)),
                ("loading", models.FloatField(default=0, verbose_name="minutes to load")),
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
            name="Driver",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("name", models.CharField(max_length=200)),
                ("phone", models.CharField(blank=True, max_length=200, verbose_name="telephone")),
                ("weekdays_off", models.JSONField(blank=True, default=list)),
                ("days_off", models.JSONField(blank=True, default=list)),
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
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("number", models.CharField(max_length=200)),
                ("ordered_for", models.DateField()),
                ("day", models.DateField(verbose_name="delivery date")),
                ("carried", models.PositiveSmallIntegerField(default=0)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("planned", "Planned"),
                            ("delivered", "Delivered"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="open",
                        max_length=10,
                    ),
                ),
                ("amounts", models.JSONField(blank=True, default=dict)),
                ("pickups", models.JSONField(blank=True, default=dict)),
                ("windows", models.JSONField(blank=True, default=list)),
                ("skills", models.JSONField(blank=True, default=list)),
                ("note", models.TextField(blank=True, verbose_name="delivery note")),
                ("priority", models.FloatField(default=0)),
                ("details", models.JSONField(blank=True, default=dict)),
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
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="orders",
                        to="orders.customer",
                    ),
                ),
                (
                    "team",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="accounts.team"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PlanningFleet",
            fields=[
                (
                    "team",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="accounts.team",
                    ),
                ),
                ("name", models.CharField(max_length=80)),
            ],
        ),
        migrations.CreateModel(
            name="Vehicle",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("fleet", models.CharField(default="Our fleet", max_length=80)),
                ("name", models.CharField(max_length=200)),
                ("labels", models.JSONField(blank=True, default=list)),
                ("count", models.PositiveIntegerField(blank=True, default=1, null=True)),
                ("in_service", models.BooleanField(default=True)),
                ("days", models.JSONField(blank=True, default=list)),
                ("capacities", models.JSONField(blank=True, default=dict)),
                ("start", models.CharField(blank=True, max_length=300)),
                ("end", models.CharField(blank=True, max_length=300)),
                ("reload_at", models.JSONField(blank=True, default=list)),
                ("reload_time", models.FloatField(blank=True, null=True, verbose_name="minutes to reload")),
                ("max_reloads", models.PositiveIntegerField(blank=True, null=True)),
                ("shift_start", models.FloatField(blank=True, null=True, verbose_name="shift start")),
                ("shift_end", models.FloatField(blank=True, null=True, verbose_name="shift end")),
                ("breaks", models.JSONField(blank=True, default=list)),
                ("max_duration", models.FloatField(blank=True, null=True, verbose_name="longest shift")),
                ("max_driving", models.FloatField(blank=True, null=True, verbose_name="most driving")),
                ("max_distance", models.FloatField(blank=True, null=True, verbose_name="longest distance")),
                ("max_stops", models.PositiveIntegerField(blank=True, null=True, verbose_name="most stops")),
                ("skills", models.JSONField(blank=True, default=list)),
                ("speed", models.FloatField(blank=True, null=True, verbose_name="speed")),
                ("speed_factor", models.FloatField(blank=True, null=True, verbose_name="speed factor")),
                ("profile", models.CharField(blank=True, max_length=300)),
                ("fixed_cost", models.FloatField(default=0, verbose_name="cost a day")),
                ("distance_cost", models.FloatField(blank=True, null=True, verbose_name="cost a kilometre")),
                ("driving_cost", models.FloatField(default=0, verbose_name="cost an hour driven")),
                ("duty_cost", models.FloatField(default=0, verbose_name="cost an hour on duty")),
                ("service_cost", models.FloatField(default=0, verbose_name="cost an hour at stops")),
                ("cells", models.JSONField(blank=True, default=dict, editable=False)),
                ("row_as_read", models.JSONField(blank=True, default=dict, editable=False)),
                ("doubt", models.TextField(blank=True, editable=False)),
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
                    "driver",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="vehicles",
                        to="orders.driver",
                    ),
                ),
                (
                    "team",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="accounts.team"
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="customer",
            constraint=models.UniqueConstraint(fields=("team", "code"), name="one_customer_a_code"),
        ),
        migrations.AddConstraint(
            model_name="depot",
            constraint=models.UniqueConstraint(fields=("team", "code"), name="one_depot_a_code"),
        ),
        migrations.AddConstraint(
            model_name="driver",
            constraint=models.UniqueConstraint(fields=("team", "name"), name="one_driver_a_name"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["team", "day"], name="orders_of_a_day"),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.UniqueConstraint(fields=("team", "number"), name="one_order_a_number"),
        ),
        migrations.AddConstraint(
            model_name="vehicle",
            constraint=models.UniqueConstraint(fields=("team", "fleet", "name"), name="one_vehicle_a_name"),
        ),
    ]
