from typing import Any

from django.db import migrations
from django.db.models import Exists, OuterRef


def revoke(apps: Any, schema_editor: object) -> None:
    members = apps.get_model("accounts", "Membership").objects
    is_member = Exists(members.filter(team=OuterRef("team"), user=OuterRef("created_by")))
    apps.get_model("reports", "ShareLink").objects.filter(~is_member, created_by__isnull=False).delete()


class Migration(migrations.Migration):
    dependencies = [("reports", "0002_limits")]

    operations = [migrations.RunPython(revoke, migrations.RunPython.noop)]
