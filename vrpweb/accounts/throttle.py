"""Slows the guessing of passwords. Counted in the database, so every web process sees the same."""

import math
from datetime import timedelta

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from vrpweb.accounts.models import LoginAttempt

WINDOW = timedelta(minutes=15)
FOR_A_NAME_FROM_ONE_ADDRESS = 5
# Higher, so that one stranger cannot lock a person out, nor one person a whole office.
FOR_A_NAME = FROM_ONE_ADDRESS = 50


def admit(request: HttpRequest, username: str) -> None:
    """Refuse a sign-in after too many failures. The attempt is counted first, so that parallel ones count."""
    now = timezone.now()
    LoginAttempt.objects.filter(created_at__lt=now - WINDOW).delete()
    attempt = LoginAttempt.objects.create(username=_key(username), address=_address(request))
    name, address = Q(username=attempt.username), Q(address=attempt.address)
    limits = ((name & address, FOR_A_NAME_FROM_ONE_ADDRESS), (name, FOR_A_NAME), (address, FROM_ONE_ADDRESS))
    for same, limit in limits:
        others = LoginAttempt.objects.filter(same).exclude(pk=attempt.pk).order_by("-created_at")
        if oldest := others[limit - 1 :].first():
            attempt.delete()
            minutes = math.ceil((oldest.created_at + WINDOW - now).total_seconds() / 60)
            raise ValidationError(f"Too many wrong passwords. Try again in {minutes} min.", "throttled")


def forgive(username: str) -> None:
    LoginAttempt.objects.filter(username=_key(username)).delete()


def _key(username: str) -> str:
    # Upper case, as the database compares them.
    return salted_hmac("login", username.upper().encode(errors="replace"), algorithm="sha256").hexdigest()


def _address(request: HttpRequest) -> str:
    """The client's address.

    Only the last entry of X-Forwarded-For is our proxy's; the client wrote the rest.
    """
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.BEHIND_PROXY else ""
    return (forwarded.rpartition(",")[2].strip() or request.META.get("REMOTE_ADDR", ""))[:64]
