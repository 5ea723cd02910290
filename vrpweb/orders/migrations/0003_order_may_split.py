from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("orders", "0002_road_profiles")]

    operations = [
        migrations.AddField(
            "order", "may_split", models.BooleanField(blank=True, null=True, verbose_name="may be split")
        )
    ]
