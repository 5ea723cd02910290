import math
from dataclasses import replace

import numpy as np
import pytest

from solvers import Metric, Problem, Vehicle, solve
from solvers.algorithms.auto.big_m import big_m_arcs
from tests.solvers.algorithms.auto.planted import few_open_legs
from tests.solvers.algorithms.auto.rig import engine_for
from tests.solvers.support import random_problem


@pytest.mark.parametrize("closed", [900, 1e9, math.inf])
def test_the_planted_routes_are_found_however_legs_are_closed(closed):
    problem, optimum = few_open_legs(closed, routes=4, stops=7)
    assert solve(problem, iterations=3_000).solution.distance == optimum


def test_moves_along_open_legs_keep_a_fleets_rules():
    vehicles = [Vehicle(count=2, capacity=[8], skills={"lift"}), Vehicle(count=4, max_stops=8)]
    problem, optimum = few_open_legs(math.inf, vehicles=vehicles, skills={1: ["lift"]}, due=np.full(41, 1100))
    solution = solve(problem, iterations=3_000).solution
    assert solution.feasible
    assert optimum <= solution.distance < 1.1 * optimum


def test_too_small_a_fleet_still_routes_every_customer():
    result = solve(few_open_legs(900)[0].with_rules(max_vehicles=4), iterations=200)
    assert (result.error, result.feasible, result.solution.complete) == ("", False, True)


def test_neither_random_lengths_nor_far_clusters_are_taken_for_closed_legs():
    points = np.random.default_rng(0).random(40) + 1e4 * (np.arange(40) % 4)
    clusters = Problem.create(matrix=np.abs(points - points[:, None]))
    assert not big_m_arcs(clusters).are_many
    assert not big_m_arcs(random_problem(1, 200, matrix=True)).are_many


def test_huge_legs_in_the_first_routes_set_no_scale():
    points = np.random.default_rng(0).uniform(0, 100, (41, 2))
    matrix = np.linalg.norm(points - points[:, None], axis=2)
    plain = replace(random_problem(1, 40, capacity=9), matrix=matrix.copy(), metric=Metric.MATRIX)
    matrix[0, 1:20] = 1e9
    usual, barred = engine_for(plain), engine_for(replace(plain, matrix=matrix))
    assert barred.data.tour_legs(barred.best.tour).max() == 1e9
    assert barred.unit < 2 * usual.unit
    assert barred.start_weights[0] < 2 * usual.start_weights[0]
