"""The links that stand in for mail: the first account, invitations and password resets."""

from datetime import timedelta

from django.contrib.auth.tokens import default_token_generator
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode

from vrpweb.accounts.models import Invitation, SetupLink, User

INVITATION_LIFE = timedelta(days=7)


def setup_path() -> str | None:
    """None once there is an account, which also ends every earlier link."""
    return None if User.objects.exists() else reverse("accounts:setup", args=[SetupLink().issue()])


def invitation_path(invitation: Invitation) -> str:
    invitation.expires_at = timezone.now() + INVITATION_LIFE
    return reverse("accounts:join", args=[invitation.issue()])


def reset_path(user: User) -> str:
    """Works for a day, and only until the person signs in or the password changes."""
    uid = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("accounts:reset", args=[uid, default_token_generator.make_token(user)])
