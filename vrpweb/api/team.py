"""The token's team."""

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


class TeamChangeIn(Input):
    name: Text = ""
    time_zone: Text = Field("", min_length=1)


@router.get("", response=TeamOut)
def get_team(request: TeamRequest) -> Team:
    return request.team


@router.patch("", response=TeamOut)
def change_team(request: TeamRequest, body: TeamChangeIn) -> Team:
    """Changes the team's name or time zone. Only owners may."""
    require_owner(request)
    form = TeamForm({"name": request.team.name} | body.model_dump(exclude_unset=True), instance=request.team)
    if form.errors:
        raise FieldsError.of_form(form.errors)
    return form.save()
