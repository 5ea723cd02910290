import pytest

from tests.solvers.io.spreadsheets.support import faults_of, problem_of, warnings_of


def shipments(data):
    problem = problem_of(data)
    assert not problem.demand.any()
    assert not warnings_of(data)
    return sorted((problem.ids[a], problem.ids[b], *amount) for a, b, amount in problem.shipments)


@pytest.mark.parametrize("headers", ["pickup_index,delivery_index", "Pickup,Delivery", "Pickup ID,Drop ID"])
def test_indices_pair_each_pickup_with_its_drop(headers):
    data = f"id,x,y,demand,{headers}\n0,5,5,0,0,0\n1,1,2,-7,3,0\n2,8,3,9,0,4\n3,2,9,7,0,1\n4,7,7,-9,2,0\n"
    assert shipments(data) == [("2", "4", 9), ("3", "1", 7)]


@pytest.mark.parametrize(
    ("headers", "rows"),
    [
        ("Load,Partner", ["0,", "-4,B", "4,A"]),
        ("Load,Delivery ID", ["0,", "-4,", "4,A"]),
        ("Load,Pickup node,Delivery node", ["0,,", "4,B,", "4,,A"]),
        ("Load,Type,Sibling", ["0,Depot,", "4,Delivery,B", "4,Pickup,A"]),
    ],
)
def test_signs_headers_or_types_tell_the_ends_apart(headers, rows):
    places = ["Depot,5,5", "A,1,2", "B,8,3"]
    data = "\n".join([f"ID,X,Y,{headers}", *map(",".join, zip(places, rows, strict=True))])
    assert shipments(data) == [("B", "A", 4)]


def test_a_link_that_leads_nowhere_is_named():
    data = "id,x,y,demand,partner\n0,5,5,0,0\n1,1,2,7,2\n2,8,3,-7,1\n3,2,9,5,44\n"
    (fault,) = faults_of(data)
    assert 'row 5, column E (partner): "44" is not the other end' in fault


def test_amounts_that_happen_to_be_ids_are_no_links():
    problem = problem_of("id,x,y,Delivery,Pickup\n0,5,5,0,0\n1,1,2,2,0\n2,8,3,0,1\n")
    assert not problem.shipments
    assert (problem.demand.tolist(), problem.pickup[:, 0].tolist()) == ([0, 2, 0], [0, 0, 1])


@pytest.mark.parametrize("header", ["Order ID", "Booking ref", "Auftragsnummer"])
def test_an_orders_number_pairs_its_two_rows(header):
    rows = "Depot,5,5,,,\nA,1,2,4,Pickup,R1\nB,8,3,6,Pickup,R2\nC,2,9,4,Drop,R1\nD,7,7,6,Drop,R2\n"
    problem = problem_of(f"Name,X,Y,Qty,Type,{header}\n{rows}")
    assert problem.shipments == ((1, 3, (4,)), (2, 4, (6,)))


def test_a_return_at_the_place_of_delivery_is_no_shipment():
    rows = "Depot,5,5,,,\nA,1,2,4,Pickup,R1\nA,1,2,5,Drop,R1\nC,2,9,4,Pickup,R2\nC,2,9,6,Drop,R2\n"
    assert not problem_of(f"Name,X,Y,Qty,Type,Order ID\n{rows}").shipments


def test_an_orders_number_pairs_a_pickup_column_with_a_delivery_column():
    rows = "Depot,5,5,,,\nA,1,2,R1,4,\nB,8,3,R2,6,\nC,2,9,R1,,4\nD,7,7,R2,,6\n"
    problem = problem_of(f"Name,X,Y,Order no,Pickup qty,Delivery qty\n{rows}")
    assert problem.shipments == ((1, 3, (4,)), (2, 4, (6,)))
