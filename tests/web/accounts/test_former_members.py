from importlib import import_module

import pytest
from django.apps import apps
from django.test import Client
from django.utils import timezone

from tests.fixtures.people import client_of, join
from vrpweb.accounts.models import Membership, Role
from vrpweb.reports.models import Report, ShareLink


@pytest.mark.parametrize("before_the_upgrade", [False, True])
def test_links_to_reports_end_with_their_makers_membership(team, owner, teammate, before_the_upgrade):
    report = Report.objects.create(team=team, taken_at=timezone.now(), run_count=0)
    for person in (owner, teammate):
        ShareLink(team=team, created_by=person, report=report).issue()
    if before_the_upgrade:
        Membership.objects.filter(user=teammate)._raw_delete("default")
        import_module("vrpweb.reports.migrations.0003_links_of_former_members").revoke(apps, None)
    else:
        client_of(owner).post(f"/team/members/{teammate.memberships.get().pk}/remove/")
    assert [link.created_by for link in report.links.all()] == [owner]


def test_a_removed_owner_cannot_come_back_by_a_teammates_reset_link(team, owner_client, teammate):
    other = join(team, "other", Role.OWNER)
    link = client_of(other).post(f"/team/members/{teammate.memberships.get().pk}/reset-link/").context["link"]
    assert Client().get(link, follow=True).context["validlink"]
    owner_client.post(f"/team/members/{other.memberships.get().pk}/remove/")
    assert not Client().get(link, follow=True).context["validlink"]
