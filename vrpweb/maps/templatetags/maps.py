from __future__ import annotations

from django import template
from django.db.models import QuerySet

from vrpweb.accounts.models import Team
from vrpweb.maps.models import Graph

register = template.Library()


@register.filter
def graphs_under_way(team: Team) -> QuerySet[Graph]:
    return Graph.objects.filter(map__team=team, status__in=[Graph.QUEUED, Graph.RUNNING]).order_by("pk")
