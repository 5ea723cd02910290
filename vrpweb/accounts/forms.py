from __future__ import annotations

from calendar import day_abbr
from typing import Any

from django import forms
from django.contrib.auth import forms as auth

from solvers.model import AVOIDABLE
from vrpweb.accounts import throttle
from vrpweb.accounts.models import ApiToken, Invitation, Team, User, server_time_zone
from vrpweb.accounts.zones import zone_names

PASSWORD_HELP = "At least 8 characters, and not a common one."


class SignInForm(auth.AuthenticationForm):
    error_messages = auth.AuthenticationForm.error_messages | {"invalid_login": "Wrong username or password."}

    def clean(self) -> dict[str, Any]:
        if self.errors or self.request is None:
            return self.cleaned_data
        throttle.admit(self.request, self.cleaned_data["username"])
        super().clean()
        throttle.forgive(self.cleaned_data["username"])
        return self.cleaned_data


class _BriefPasswordHelp(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            if name.endswith("password1"):
                field.help_text = PASSWORD_HELP
            elif name.endswith("password2"):
                field.label, field.help_text = "The same again", ""


class SignUpForm(_BriefPasswordHelp, auth.UserCreationForm):
    class Meta:
        model = User
        fields = ("username", "name")
        field_classes = {"username": auth.UsernameField}
        labels = {"name": "Your name"}
        help_texts = {"username": "An email address will do.", "name": "Optional. Teammates see it."}


class _BrowsersZone(forms.Form):
    """A hidden field that the page's script fills with the browser's time zone."""

    time_zone = forms.CharField(required=False, widget=forms.HiddenInput({"data-time-zone": True}))

    def clean_time_zone(self) -> str:
        name = self.cleaned_data["time_zone"]
        return name if name in zone_names() else server_time_zone()


class SetupForm(_BrowsersZone, SignUpForm):
    team = forms.CharField(label="Team name", max_length=100, help_text="You can invite others later.")


class ResetForm(_BriefPasswordHelp, auth.SetPasswordForm):
    def save(self, commit: bool = True) -> Any:
        throttle.forgive(self.user.get_username())
        return super().save(commit)


class PasswordForm(_BriefPasswordHelp, auth.PasswordChangeForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["old_password"].label = "Present password"


class ProfileForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ("name",)
        labels = {"name": "Your name"}


class TeamForm(forms.ModelForm):
    time_zone = forms.ChoiceField(
        choices=lambda: [(name, name.replace("_", " ")) for name in zone_names()],
        required=False,
        help_text="For the times and dates on pages, in files and on drivers' links.",
    )
    distance_unit = forms.ChoiceField(
        label="Distances in", choices=[(unit, unit.label) for unit in Team.DistanceUnit]
    )
    working_days = forms.TypedMultipleChoiceField(
        choices=list(enumerate(day_abbr)),
        coerce=int,
        widget=forms.CheckboxSelectMultiple({"class": "choices"}),
        help_text="Closing a day moves its failed and unserved orders to the next of these.",
        error_messages={"required": "Choose at least one day."},
    )
    avoid = forms.MultipleChoiceField(
        label="Routes avoid",
        choices=[(kind, label.capitalize()) for kind, label in AVOIDABLE.items()],
        required=False,
        widget=forms.CheckboxSelectMultiple({"class": "choices"}),
        help_text="For lists and days that are planned on roads from now on.",
    )

    class Meta:
        model = Team
        fields = ("name", "time_zone", "distance_unit", "currency", "working_days", "avoid")
        labels = {"name": "Team name"}
        help_texts = {"currency": "Such as €, £, $ or CHF. It labels your costs, and converts nothing."}

    def clean_avoid(self) -> list[str]:
        return [kind for kind in AVOIDABLE if kind in self.cleaned_data["avoid"]]

    def clean_working_days(self) -> list[int]:
        return sorted(set(self.cleaned_data["working_days"]))

    def clean_time_zone(self) -> str:
        return self.cleaned_data["time_zone"] or self.instance.time_zone


class NewTeamForm(_BrowsersZone, forms.ModelForm):
    class Meta:
        model = Team
        fields = ("name", "time_zone")
        labels = {"name": "Team name"}


class InvitationForm(forms.ModelForm):
    class Meta:
        model = Invitation
        fields = ("note", "role")
        labels = {"note": "Who is it for?"}
        widgets = {"note": forms.TextInput({"placeholder": "Optional"})}


class TokenForm(forms.ModelForm):
    class Meta:
        model = ApiToken
        fields = ("name",)
        labels = {"name": "What is it for?"}
