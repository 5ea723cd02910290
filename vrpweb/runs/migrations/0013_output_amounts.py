from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("runs", "0012_bounds")]

    operations = [migrations.AddField("output", "amounts", models.JSONField(null=True))]
