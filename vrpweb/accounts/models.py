from __future__ import annotations

import hashlib
import secrets
from typing import ClassVar
from zoneinfo import ZoneInfo

from django.conf import settings
from django.contrib.auth import models as auth
from django.db import models
from django.db.models.functions import Lower

from solvers.planning import Week
from vrpweb.accounts.measures import KILOMETRES_IN, Measures


class UserManager(auth.UserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> User:
        return self.get(username__iexact=username)


class User(auth.AbstractUser):
    """A person. `is_superuser` marks whoever runs the server, and opens no team's data."""

    first_name = last_name = None  # type: ignore[assignment]
    name = models.CharField(max_length=150, blank=True)

    objects: ClassVar[UserManager] = UserManager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                Lower("username"),
                name="username_in_any_case",
                violation_error_message="That username is taken.",
            )
        ]

    def __str__(self) -> str:
        return self.name or self.username

    def get_full_name(self) -> str:
        return str(self)

    def get_short_name(self) -> str:
        return str(self)


def server_time_zone() -> str:
    return settings.TIME_ZONE


def usual_working_days() -> list[int]:
    return [0, 1, 2, 3, 4]


class Team(models.Model):
    class DistanceUnit(models.TextChoices):
        KILOMETRES = "km"
        MILES = "mi"

    name = models.CharField(max_length=100)
    time_zone = models.CharField(max_length=64, default=server_time_zone)  # an IANA name
    distance_unit = models.CharField(max_length=2, choices=DistanceUnit, default=DistanceUnit.KILOMETRES)
    currency = models.CharField(max_length=8, blank=True)
    working_days = models.JSONField(default=usual_working_days)  # Monday is 0
    traffic = models.JSONField(default=list, db_default=[])  # see `week`
    avoid = models.JSONField(default=list, db_default=[], blank=True)  # keys of solvers.model.AVOIDABLE
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def week(self) -> Week:
        """Its traffic periods."""
        return Week.from_json(self.traffic)

    def set_week(self, week: Week) -> None:
        self.traffic = week.to_json()
        self.save(update_fields=["traffic"])

    @property
    def measures(self) -> Measures:
        return Measures(self.distance_unit, self.currency, KILOMETRES_IN[self.distance_unit])


class Role(models.TextChoices):
    OWNER = "owner"
    MEMBER = "member"
    VIEWER = "viewer"


class Membership(models.Model):
    team = models.ForeignKey(Team, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=10, choices=Role)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint("team", "user", name="one_membership_a_team")]

    def __str__(self) -> str:
        return f"{self.user}, {self.role} of {self.team}"

    @property
    def can_edit(self) -> bool:
        return self.role != Role.VIEWER

    @property
    def is_owner(self) -> bool:
        return self.role == Role.OWNER


class TeamOwned(models.Model):
    """The base of models that belong to a team. Every stored thing extends it, or refers to one that does."""

    team = models.ForeignKey(Team, models.CASCADE, related_name="+")
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Credential(models.Model):
    """A secret that is shown once. Only its hash is stored."""

    PREFIX = ""

    digest = models.CharField(max_length=64, unique=True, editable=False)

    class Meta:
        abstract = True

    def issue(self) -> str:
        """Save with a new secret, and return it."""
        secret = self.PREFIX + secrets.token_urlsafe(32)
        self.digest = digest(secret)
        self.save()
        return secret


class Invitation(Credential, TeamOwned):
    """A link that lets one person join."""

    role = models.CharField(max_length=10, choices=Role, default=Role.MEMBER)
    note = models.CharField("for", max_length=100, blank=True)
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.note or "Invitation"


class ApiToken(Credential):
    """A token that acts as one person in one team, with their present role. It ends with their membership."""

    PREFIX = "vrp_"

    membership = models.ForeignKey(Membership, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True, editable=False)

    def __str__(self) -> str:
        return self.name


class SetupLink(Credential):
    """A link that makes the first account. It is stored, so that any machine of the server can print one."""

    def __str__(self) -> str:
        return "Setup link"


class LoginAttempt(models.Model):
    """An attempt to sign in, kept until it succeeds or is too old to count."""

    username = models.CharField(max_length=64, db_index=True)  # hashed: people type passwords here
    address = models.CharField(max_length=64, db_index=True)
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)

    def __str__(self) -> str:
        return f"From {self.address} at {self.created_at}"
