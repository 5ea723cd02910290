"""The one place that decides who may do what.

Every route needs a login and a team unless it is marked otherwise. Viewers may only read. Views
reach stored things through `owned` and `get_owned`, which see the present team's alone.
"""

from __future__ import annotations

from collections.abc import Callable
from datetime import timedelta
from enum import Enum, auto
from typing import Any, TypeVar

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import ObjectDoesNotExist, PermissionDenied
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin

from vrpweb.accounts import measures
from vrpweb.accounts.models import ApiToken, Membership, Role, Team, User, digest
from vrpweb.errors import api_error, is_api

M = TypeVar("M", bound=Model)
View = TypeVar("View", bound=Callable[..., Any])

SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
SESSION_TEAM = "team"


class TeamRequest(HttpRequest):
    """The request that a view receives, unless the view is `public` or `personal`."""

    user: User
    team: Team
    membership: Membership
    memberships: list[Membership]


class Level(Enum):
    PUBLIC = auto()
    PERSONAL = auto()
    READER = auto()
    TEAM = auto()
    OWNER = auto()


def _marker(level: Level) -> Callable[[View], View]:
    def mark(view: View) -> View:
        view.access_level = level  # type: ignore[attr-defined]
        return view

    return mark


public = _marker(Level.PUBLIC)
"""Marks a view that anyone may use without a login. Its request has no team."""
personal = _marker(Level.PERSONAL)
"""Marks a view of the person's own account, open to any role and to people without a team."""
viewers_too = _marker(Level.READER)
"""Marks a view that viewers may POST to, because it changes nothing of the team's."""
owners_only = _marker(Level.OWNER)


class InAnotherTeam(Http404):
    """The object is not in the present team, but in another of this person's teams."""

    def __init__(self, team: Team) -> None:
        super().__init__()
        self.team = team


def owned(request: TeamRequest, source: type[M] | QuerySet[M], via: str = "team") -> QuerySet[M]:
    """The present team's rows. `via` leads to the team from a model that has none, like "run__team"."""
    return listed(source).filter(**{via: request.team})


def get_owned(request: TeamRequest, source: type[M] | QuerySet[M], via: str = "team", **lookup: Any) -> M:
    try:
        return owned(request, source, via).get(**lookup)
    except ObjectDoesNotExist:
        for other in request.memberships:
            if other.team != request.team and listed(source).filter(**lookup, **{via: other.team}).exists():
                raise InAnotherTeam(other.team) from None
        raise Http404 from None


def require_owner(request: TeamRequest) -> None:
    if not request.membership.is_owner:
        raise PermissionDenied(f"Only an owner of {request.team} can do this.")


def may_reset_password(person: User, of: User) -> bool:
    """Whether `person` may reset the password of `of`, who must be in no team that `person` does not own."""
    if person.is_superuser:
        return True
    own_teams = person.memberships.filter(role=Role.OWNER).values("team")
    return not of.is_superuser and not of.memberships.exclude(team__in=own_teams).exists()


def listed(source: type[M] | QuerySet[M]) -> QuerySet[M]:
    """The rows without the model's `UNLISTED` ones, such as a plan's orders, which only the plan leads to."""
    rows = source if isinstance(source, QuerySet) else source._default_manager.all()
    unlisted = getattr(rows.model, "UNLISTED", None)
    return rows if unlisted is None else rows.filter(~unlisted)


class AccessMiddleware(MiddlewareMixin):
    def process_view(self, request: TeamRequest, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        level = getattr(view, "access_level", Level.TEAM)
        if level is Level.PUBLIC:
            return None
        refusal = _enter_api(request) if is_api(request) else _enter_page(request, level)
        if hasattr(request, "team"):
            timezone.activate(request.team.zone)
            measures.activate(request.team.measures)
        if refusal or level is Level.PERSONAL:
            return refusal
        if level is Level.OWNER:
            require_owner(request)
        if level is Level.TEAM and request.method not in SAFE_METHODS and not request.membership.can_edit:
            raise PermissionDenied(f"You are a viewer in {request.team}. Ask an owner to make you a member.")
        return None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        timezone.deactivate()  # the thread's next request may be another team's
        measures.activate()
        return response

    def process_exception(self, request: TeamRequest, exception: Exception) -> HttpResponse | None:
        if isinstance(exception, InAnotherTeam) and request.method == "GET" and not is_api(request):
            return render(request, "accounts/other_team.html", {"other": exception.team}, status=404)
        return None


def _enter_page(request: TeamRequest, level: Level) -> HttpResponse | None:
    if not request.user.is_authenticated:
        return redirect_to_login(request.get_full_path())
    if _enter_by_session(request) or level is Level.PERSONAL:
        return None
    return redirect("accounts:new_team")


def _enter_api(request: TeamRequest) -> HttpResponse | None:
    """Authenticate an API request, or return the refusal.

    There is no CSRF check, so sessions may only read.
    """
    if header := request.headers.get("Authorization"):
        if _enter_by_token(request, header):
            return None
        message = "This token is unknown or was revoked."
    elif request.method in SAFE_METHODS and request.user.is_authenticated and _enter_by_session(request):
        return None
    else:
        message = "Send 'Authorization: Bearer TOKEN'. Make a token on your account page."
    refusal = api_error(401, message)
    refusal["WWW-Authenticate"] = "Bearer"
    return refusal


def _enter_by_session(request: TeamRequest) -> bool:
    request.memberships = list(request.user.memberships.select_related("team").order_by("pk"))
    if not request.memberships:
        return False
    chosen = request.session.get(SESSION_TEAM)
    request.membership = next((m for m in request.memberships if m.team_id == chosen), request.memberships[0])
    request.team = request.membership.team
    return True


def _enter_by_token(request: TeamRequest, header: str) -> bool:
    scheme, _, secret = header.partition(" ")
    tokens = ApiToken.objects.filter(digest=digest(secret.strip()), membership__user__is_active=True)
    token = tokens.select_related("membership__team", "membership__user").first()
    if scheme.lower() != "bearer" or token is None:
        return False
    now = timezone.now()
    if token.last_used_at is None or now - token.last_used_at > timedelta(minutes=1):
        ApiToken.objects.filter(pk=token.pk).update(last_used_at=now)
    request.membership, request.memberships = token.membership, [token.membership]
    request.user, request.team = token.membership.user, token.membership.team
    return True
