"""The ways in: signing in, the first account, invitations and reset links."""

from django.contrib import auth, messages
from django.contrib.auth import views as auth_views
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache

from vrpweb.accounts.access import SESSION_TEAM, personal, public
from vrpweb.accounts.forms import ResetForm, SetupForm, SignInForm, SignUpForm
from vrpweb.accounts.links import reset_tokens
from vrpweb.accounts.models import Invitation, Membership, Role, SetupLink, Team, User, digest
from vrpweb.accounts.teams import FIRST_TEAM
from vrpweb.errors import error_response

sign_in = public(
    auth_views.LoginView.as_view(
        template_name="accounts/login.html",
        form_class=SignInForm,
        extra_context={"has_accounts": User.objects.exists},
    )
)
sign_out = personal(auth_views.LogoutView.as_view(next_page="accounts:login"))
reset = public(
    auth_views.PasswordResetConfirmView.as_view(
        template_name="accounts/reset.html",
        form_class=ResetForm,
        token_generator=reset_tokens,
        post_reset_login=True,
        success_url="/",
    )
)


@public
@never_cache
@transaction.atomic
def setup(request: HttpRequest, secret: str) -> HttpResponse:
    links = [link.digest for link in SetupLink.objects.select_for_update().order_by("pk")]
    if User.objects.exists():
        return error_response(request, 404, "This link has been used", "The first account exists. Sign in.")
    if digest(secret) not in links:
        return error_response(request, 404, "This link is not right", "Copy all of it from the terminal.")
    # A command may have made a team already, and stored things in it.
    team = Team.objects.order_by("pk").first() or Team(name=FIRST_TEAM)
    form = SetupForm(request.POST or None, initial={"team": team.name})
    if not form.is_valid():
        return render(request, "accounts/setup.html", {"form": form})
    form.instance.is_superuser = True
    team.name, team.time_zone = form.cleaned_data["team"], form.cleaned_data["time_zone"]
    team.save()
    user = form.save()
    Membership.objects.create(team=team, user=user, role=Role.OWNER)
    SetupLink.objects.all().delete()
    auth.login(request, user)
    return redirect("/")


@public
@never_cache
@transaction.atomic
def join(request: HttpRequest, secret: str) -> HttpResponse:
    usable = Invitation.objects.filter(digest=digest(secret), expires_at__gt=timezone.now())
    invitation = usable.select_for_update().first()
    if invitation is None:
        message = "It was used, withdrawn or too old. Ask an owner of the team for a new one."
        return error_response(request, 404, "This invitation no longer works", message)
    team, user = invitation.team, request.user
    form = None if user.is_authenticated else SignUpForm(request.POST or None)
    belongs = user.is_authenticated and team.memberships.filter(user=user).exists()
    if request.method != "POST" or belongs or (form and not form.is_valid()):
        return render(
            request, "accounts/join.html", {"invitation": invitation, "form": form, "belongs": belongs}
        )
    if form:
        user = form.save()
        auth.login(request, user)
    assert user.is_authenticated
    Membership.objects.create(team=team, user=user, role=invitation.role)
    invitation.delete()
    request.session[SESSION_TEAM] = team.pk
    messages.success(request, f"You have joined {team}.")
    return redirect("/")
