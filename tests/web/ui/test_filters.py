import pytest

from vrpweb.ui.downloads import attachment
from vrpweb.ui.templatetags.ui import cost, duration


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        (0.004, "0 s"),
        (0.25, "0.25 s"),
        (10.01, "10 s"),
        (119.6, "2 min"),
        (130, "2 min 10 s"),
        (4200, "1 h 10 min"),
    ],
)
def test_durations(seconds, text):
    assert duration(seconds) == text


def test_costs_have_two_decimals_unless_whole():
    assert [cost(value) for value in (416.056, 27591.0, 5.999, None)] == ["416.06", "27,591", "6.00", "–"]


def test_any_name_makes_a_safe_download_header():
    assert (
        attachment("", 'a/"b"\r\n.csv', "text/csv")["Content-Disposition"]
        == 'attachment; filename="a_b_.csv"'
    )
