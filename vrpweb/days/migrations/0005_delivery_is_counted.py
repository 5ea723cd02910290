from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("days", "0004_traffic")]

    operations = [
        migrations.AddField("delivery", "is_counted", models.BooleanField(default=True, db_default=True))
    ]
