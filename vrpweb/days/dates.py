"""Dates in addresses."""

import datetime as dt

FIRST, LAST = dt.date(1970, 1, 1), dt.date(2999, 12, 31)  # leave room to count back and on


class DateConverter:
    regex = "[0-9]{4}-[0-9]{2}-[0-9]{2}"

    def to_python(self, text: str) -> dt.date:
        if not FIRST <= (date := dt.date.fromisoformat(text)) <= LAST:
            raise ValueError(text)
        return date

    def to_url(self, date: dt.date | str) -> str:
        return str(date)
