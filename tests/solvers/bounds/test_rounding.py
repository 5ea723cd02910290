import pytest

from solvers.bounds import shown_bound, shown_gap


@pytest.mark.parametrize(
    ("value", "as_bound", "as_gap"),
    [(1.239, "1.23", "1.24"), (1.231, "1.23", "1.24"), (0.29, "0.29", "0.29"), (0.0, "0.00", "0.00")],
)
def test_a_printed_bound_is_never_higher_and_a_printed_gap_never_lower(value, as_bound, as_gap):
    assert (f"{shown_bound(value, 2):.2f}", f"{shown_gap(value, 2):.2f}") == (as_bound, as_gap)
