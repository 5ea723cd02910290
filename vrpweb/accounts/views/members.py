"""A team's people: their roles, their leaving, and their forgotten passwords."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from vrpweb.accounts.access import TeamRequest, get_owned, may_reset_password, owned, owners_only, viewers_too
from vrpweb.accounts.links import reset_path
from vrpweb.accounts.models import Invitation, Membership, Role


@owners_only
@require_POST
@transaction.atomic
def change_role(request: TeamRequest, pk: int) -> HttpResponse:
    member, role = get_owned(request, Membership, pk=pk), request.POST.get("role")
    if role not in Role.values:
        messages.error(request, "Choose a role.")
    elif role == Role.OWNER or _give_up_ownership(request, member):
        owned(request, Membership).filter(pk=pk).update(role=role)
        messages.success(request, f"{member.user} is now {'an' if role == Role.OWNER else 'a'} {role}.")
    return redirect("accounts:team")


@owners_only
def remove(request: TeamRequest, pk: int) -> HttpResponse:
    return _part(request, get_owned(request, Membership, pk=pk))


@viewers_too
def leave(request: TeamRequest, pk: int) -> HttpResponse:
    return _part(request, get_owned(request, Membership, pk=pk, user=request.user))


@owners_only
@require_POST
@never_cache
def reset_link(request: TeamRequest, pk: int) -> HttpResponse:
    person = get_owned(request, Membership, pk=pk).user
    if not may_reset_password(request.user, of=person):
        raise PermissionDenied(
            f"{person}'s account opens more than the teams you own. "
            f"Ask whoever runs this server to run: vrpweb resetlink {person.username}"
        )
    context = {"person": person, "link": request.build_absolute_uri(reset_path(person))}
    return render(request, "accounts/reset_link.html", context)


@transaction.atomic
def _part(request: TeamRequest, member: Membership) -> HttpResponse:
    leaving = member == request.membership
    if request.method != "POST":
        return render(request, "accounts/remove_member.html", {"member": member, "leaving": leaving})
    if not _give_up_ownership(request, member):
        return redirect("accounts:team")
    member.delete()
    messages.success(request, f"{'You are' if leaving else f'{member.user} is'} no longer in {request.team}.")
    return redirect("/" if leaving else "accounts:team")


def _give_up_ownership(request: TeamRequest, member: Membership) -> bool:
    """Prepare a member to stop owning the team, or return False for the last owner.

    Their open invitations end, or they could come back by one.
    """
    owners = owned(request, Membership).filter(role=Role.OWNER).select_for_update().order_by("pk")
    if list(owners) == [member]:
        messages.error(request, "A team needs an owner. Make someone else an owner first.")
        return False
    owned(request, Invitation).filter(created_by=member.user).delete()
    return True
