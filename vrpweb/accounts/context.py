from typing import Any

from django.http import HttpRequest


def team(request: HttpRequest) -> dict[str, Any]:
    membership = getattr(request, "membership", None)
    return {
        "team": membership and membership.team,
        "membership": membership,
        "memberships": getattr(request, "memberships", []),
        "can_edit": bool(membership and membership.can_edit),
    }
