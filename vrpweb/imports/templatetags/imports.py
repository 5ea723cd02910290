from typing import Any

from django import template

from vrpweb.imports.keeping import can_be_kept
from vrpweb.instances.models import Instance

register = template.Library()


@register.inclusion_tag("imports/_keep.html", takes_context=True)
def offer_to_keep(context: template.RequestContext, instance: Instance) -> dict[str, Any]:
    return {"instance": instance, "is_offered": context.get("can_edit") and can_be_kept(instance)}
