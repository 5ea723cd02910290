from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("workers", "0001_initial")]

    operations = [migrations.AddField("worker", "frozen", models.PositiveIntegerField(default=0))]
