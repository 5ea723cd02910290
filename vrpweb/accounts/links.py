"""The links that stand in for mail: the first account, invitations and password resets."""

from datetime import timedelta
from typing import Any

from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode

from vrpweb.accounts.models import Invitation, Membership, Role, SetupLink, User

INVITATION_LIFE = timedelta(days=7)


class _ResetTokens(PasswordResetTokenGenerator):
    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        """Include the teams' owners, so that a link made by an owner ends when that owner is removed."""
        owners = Membership.objects.filter(role=Role.OWNER, team__memberships__user=user).order_by("pk")
        return f"{super()._make_hash_value(user, timestamp)}{list(owners.values_list('pk', flat=True))}"


reset_tokens = _ResetTokens()


def setup_path() -> str | None:
    """A new link to make the first account. None once there is an account, which ends all such links."""
    return None if User.objects.exists() else reverse("accounts:setup", args=[SetupLink().issue()])


def invitation_path(invitation: Invitation) -> str:
    invitation.expires_at = timezone.now() + INVITATION_LIFE
    return reverse("accounts:join", args=[invitation.issue()])


def reset_path(user: User) -> str:
    """A reset link. It ends after a day, at a sign-in, or when the password or a team's owners change."""
    uid = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("accounts:reset", args=[uid, reset_tokens.make_token(user)])
