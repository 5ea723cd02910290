from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("runs", "0006_required_priority")]

    operations = [migrations.AddField("run", "process", models.PositiveIntegerField(null=True))]
