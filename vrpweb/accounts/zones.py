"""The time zones that a team can have."""

from functools import cache
from zoneinfo import available_timezones


@cache
def zone_names() -> list[str]:
    """The IANA zone names, without the two files of a zone folder that name no place."""
    return sorted(available_timezones() - {"localtime", "Factory"})
