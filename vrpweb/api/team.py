"""The token's team."""

from typing import Literal

from django.forms import model_to_dict
from ninja import Router, Schema
from pydantic import Field

from vrpweb.accounts.access import TeamRequest, require_owner
from vrpweb.accounts.forms import TeamForm
from vrpweb.accounts.models import Team
from vrpweb.api.common import FieldsError, Input, Text

router = Router(tags=["Team"])


class TeamOut(Schema):
    id: int
    name: str
    time_zone: str = Field(description="An IANA name, such as `Europe/Berlin`.")
    distance_unit: str = Field(description="`km` or `mi`, for pages and sheets. JSON is never converted.")
    currency: str = Field(description="What sums of money are labelled with, such as `€` or `CHF`.")
    working_days: list[int] = Field(description="Monday is 0.")
    avoid: list[str] = Field(description="What routes on roads avoid: `toll`, `motorway`, `ferry`.")


class TeamChangeIn(Input):
    name: Text = ""
    time_zone: Text = Field("", min_length=1)
    distance_unit: Literal["km", "mi"] = "km"
    currency: Text = ""
    working_days: list[int] = []
    avoid: list[Literal["toll", "motorway", "ferry"]] = []


@router.get("", response=TeamOut)
def get_team(request: TeamRequest) -> Team:
    return request.team


@router.patch("", response=TeamOut)
def change_team(request: TeamRequest, body: TeamChangeIn) -> Team:
    """Changes the team's settings that are given. Only owners may."""
    require_owner(request)
    form = TeamForm(model_to_dict(request.team) | body.model_dump(exclude_unset=True), instance=request.team)
    if form.errors:
        raise FieldsError.of_form(form.errors)
    return form.save()
