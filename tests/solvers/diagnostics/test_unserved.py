import pytest

from solvers import Baseline, Problem, Rules, Shipment, Vehicle, verify
from solvers.diagnostics.unserved import explain_unserved
from tests.solvers.tiny_fleets import solutions, tight_problem

VAN = Vehicle(name="Van", capacity=[10], shift=(480, 1020))


def reasons(routes, vehicles=(VAN,), **fields):
    problem = Problem.create(
        coords=[(0, 0), (10, 0), (100, 0), (12, 0)],
        vehicles=vehicles,
        clock_times=True,
        rules=Rules(allow_unserved=True),
        **fields,
    )
    return explain_unserved(problem, verify(problem, routes))


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        (
            {"windows": {2: [(500, 540)]}},
            "The time window closes at 09:00, but no vehicle can be there before 09:40.",
        ),
        ({"skills": {2: ["tail lift"]}}, "It needs tail lift, which no vehicle has."),
        ({"allowed": {2: []}}, "No vehicle is allowed to serve it."),
        ({"demand": [0, 1, 11, 1]}, "Demand 11 is more than a vehicle carries (10)."),
        (
            {"windows": {2: [(1000, 1010)]}},
            "After serving it, no vehicle can be back before 18:20, but the shift ends at 17:00.",
        ),
        (
            {"vehicles": [Vehicle(max_distance=150), Vehicle(max_distance=50)]},
            "Serving it alone is a drive of 200, more than the limit (150).",
        ),
    ],
)
def test_a_stop_that_no_plan_could_serve_has_a_proof(fields, reason):
    (unserved,) = reasons([[1, 3]], **fields)
    assert (unserved.node, unserved.reason, unserved.is_proven) == (2, reason, True)


def test_a_full_fleet_is_told_from_a_stop_that_fits():
    (full,) = reasons([[1, 3]], demand=[0, 5, 2, 4])
    assert full.reason.startswith("It fits alone, but the fleet is full")
    assert "Van carries 11; a vehicle holds 10" in full.reason
    assert not full.is_proven
    (fits,) = reasons([[1, 3]], demand=[0, 5, 1, 4])
    assert fits.reason == "No rule keeps it out: it fits on Van."


def test_every_load_that_is_too_much_is_named():
    fields = {"vehicles": [Vehicle(capacity=(10, 9, 3))], "load_names": ["kg", "crates", "pallets"]}
    (large,) = reasons([[1, 3]], demand=[(0, 0, 0), (1, 1, 1), (11, 1, 4), (1, 1, 1)], **fields)
    assert large.reason == "Demand 11 (kg) and 4 (pallets) is more than a vehicle carries (10 and 3)."
    (full,) = reasons([[1, 3]], demand=[(0, 0, 0), (1, 1, 1), (9, 1, 2), (1, 1, 1)], **fields)
    assert "carries 11 (kg); a vehicle holds 10, and carries 4 (pallets); a vehicle holds 3." in full.reason


def test_a_prize_is_weighed_against_the_detour():
    (unserved,) = reasons([[1, 3]], prize=[0, 0, 30, 0])
    assert unserved.reason == "Its prize (30) does not cover the cost of the cheapest detour found (176)."


def test_a_sealed_route_offers_no_room():
    (unserved,) = reasons([[1, 3]], baseline=Baseline(routes=[[1, 3]], sealed={0}))
    assert "the fleet is full" in unserved.reason


def test_both_ends_of_a_shipment_share_their_reason():
    pickup, drop = reasons([[1]], shipments=[Shipment(2, 3, [1])], windows={3: [(500, 600)]})
    assert pickup.reason == drop.reason
    assert "delivery's time window closes at 10:00, but no vehicle can be there before 11:08" in drop.reason


def test_nothing_is_claimed_that_enumeration_refutes():
    proofs = fits = 0
    for seed in range(200, 260):
        problem = tight_problem(seed, allow_unserved=True)
        found = solutions(problem)
        servable = {stop for solution in found for route in solution.routes for stop in route.customers}
        for solution in (found[0], min(found, key=lambda solution: len(solution.unserved))):
            for unserved in explain_unserved(problem, solution):
                proofs += unserved.is_proven
                assert not (unserved.is_proven and unserved.node in servable), (seed, unserved)
                if unserved.reason.startswith("No rule"):
                    fits += 1
                    assert any({*other.unserved} <= {*solution.unserved} - {unserved.node} for other in found)
    assert min(proofs, fits) > 20
