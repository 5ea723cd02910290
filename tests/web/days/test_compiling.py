"""A date's records as a problem."""

from solvers import verify
from tests.web.orders.support import MONDAY, add_customers, add_depot, add_order
from vrpweb.days.compiling import problem_for
from vrpweb.orders.models import Vehicle


def test_a_skill_is_the_same_however_each_file_spells_it(team):
    add_depot(team)
    order = add_order(add_customers(team, 1, skills=["tail-lift"])[0], "A")
    van = Vehicle(team=team, name="Van", capacities={"kg": 500}, skills=["Tail lift"])
    assert verify(problem_for(team, MONDAY, [order], vehicles=[van]).problem, [[1]]).feasible
