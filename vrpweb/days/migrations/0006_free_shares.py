from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("days", "0005_delivery_is_counted")]

    operations = [
        migrations.AddField(model_name="planning", name="free_shares", field=models.JSONField(default=list)),
    ]
