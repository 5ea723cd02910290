from django.db import migrations, models

import vrpweb.accounts.models


class Migration(migrations.Migration):
    dependencies = [("accounts", "0001_initial")]

    # Existing teams get the server's zone, which is the one that they saw until now.
    operations = [
        migrations.AddField(
            model_name="team",
            name="time_zone",
            field=models.CharField(default=vrpweb.accounts.models.server_time_zone, max_length=64),
        ),
    ]
