"""What a customer's link opens: one order."""

from __future__ import annotations

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from vrpweb.plans.customer_links import addressee_of
from vrpweb.plans.models import CustomerLink
from vrpweb.plans.templatetags.phones import loads_in
from vrpweb.plans.tracking import tracked
from vrpweb.plans.views.by_link import by_link, ended, page
from vrpweb.plans.workbench import workbench


@by_link(CustomerLink)
@require_safe
def order(request: HttpRequest, link: CustomerLink) -> HttpResponse:
    bench = workbench(link.plan.head().orders)
    if addressee_of(bench, link.stop) not in (None, link.addressee):
        return ended(CustomerLink, None)
    shown = tracked(link)
    amounts = {name: getattr(shown, name) for name in ("short", "delivers", "collects")}
    loads = {name: loads_in(own, bench.problem) if any(own) else "" for name, own in amounts.items()}
    return page("tracking", {"sender": link.plan.team.name, "order": shown, **loads})
