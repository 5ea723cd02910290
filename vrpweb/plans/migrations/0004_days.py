from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("plans", "0003_links")]

    operations = [
        migrations.AddField("plan", name, models.BooleanField(db_default=False, default=False))
        for name in ("from_records", "is_closed")
    ]
