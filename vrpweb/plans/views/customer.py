"""What a customer's link opens: one order."""

from __future__ import annotations

from collections.abc import Sequence

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from vrpweb.plans.customer_links import stops_shown
from vrpweb.plans.live import day_state
from vrpweb.plans.models import CustomerLink
from vrpweb.plans.templatetags.phones import loads_in
from vrpweb.plans.tracking import tracked
from vrpweb.plans.views.by_link import by_link, ended, page
from vrpweb.plans.workbench import workbench


@by_link(CustomerLink)
@require_safe
def order(request: HttpRequest, link: CustomerLink) -> HttpResponse:
    plan, head = link.plan, link.plan.head()
    if not (stops := stops_shown(workbench(head.orders), link)):
        return ended(CustomerLink, None)
    state = day_state(plan, head)
    parts = [tracked(plan, state, stop) for stop in stops]

    def in_words(amounts: Sequence[float]) -> str:
        return loads_in(amounts, state.problem) if any(amounts) else ""

    context = {
        "sender": plan.team.name,
        "number": link.stop,
        "parts": [(part, *map(in_words, (part.short, part.delivers, part.collects))) for part in parts],
        "is_done": all(part.stage == "done" for part in parts),
    }
    return page("tracking", context)
