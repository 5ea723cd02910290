from datetime import date, datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.db import migrations
from django.db.models import Exists, OuterRef
from django.utils import timezone


def revoke_links_of_former_members(apps: Any, schema_editor: object) -> None:
    members = apps.get_model("accounts", "Membership").objects
    is_member = Exists(members.filter(team=OuterRef("team"), user=OuterRef("created_by")))
    links = apps.get_model("plans", "DriverLink").objects
    links.filter(~is_member, created_by__isnull=False).update(revoked=True)


def date_plans_by_their_instances(apps: Any, schema_editor: object) -> None:
    undated = apps.get_model("plans", "Plan").objects.filter(day=None, source__day__lt=date(9000, 1, 1))
    for plan in undated.select_related("source", "team"):
        plan.day = plan.source.day
        plan.save(update_fields=["day"])
        expiry = datetime.combine(plan.day + timedelta(days=2), time.min, ZoneInfo(plan.team.time_zone))
        plan.links.filter(expires_at__range=(timezone.now(), expiry)).update(expires_at=expiry)


class Migration(migrations.Migration):
    dependencies = [("plans", "0002_column_ticks"), ("accounts", "0002_time_zone"), ("instances", "0008_column_ticks")]

    operations = [
        migrations.RunPython(revoke_links_of_former_members, migrations.RunPython.noop),
        migrations.RunPython(date_plans_by_their_instances, migrations.RunPython.noop),
    ]
