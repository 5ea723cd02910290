"""The time at a place that has several orders."""

from solvers import verify
from tests.solvers.io.spreadsheets.support import problem_of

PLACES = "Customer no,Name,X,Y{}\nD,Depot,0,0{}\nK1,Bakery,0,100{}\nK2,Butcher,0,100{}\n"


def minutes_at_stops(problem):
    return verify(problem, [[1, 2, 3]]).routes[0].duration - 200


def test_a_places_time_counts_once_for_its_orders_and_again_for_its_neighbour():
    places = PLACES.format(",Service", ",", ",10", ",5")
    assert minutes_at_stops(problem_of("Order,Customer no,Demand\nA,K1,5\nB,K1,2\nC,K2,3", places)) == 15


def test_an_orders_own_time_counts_for_each():
    orders = "Order,Customer no,Demand,Service\nA,K1,5,10\nB,K1,2,10\nC,K2,3,5"
    assert minutes_at_stops(problem_of(orders, PLACES.format("", "", "", ""))) == 25


def test_a_places_time_counts_once_where_the_orders_have_that_column_too():
    places = PLACES.format(",Service", ",", ",10", ",5")
    orders = "Order,Customer no,Demand,Service\nA,K1,5,\nB,K1,2,\nC,{},3,2"
    assert minutes_at_stops(problem_of(orders.format("K2"), places)) == 12
    together = problem_of(orders.format("K1"), places)
    assert verify(together, [[3, 1, 2]]).routes[0].duration == 212
