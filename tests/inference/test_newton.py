import numpy as np
from numpy.testing import assert_allclose

from evtlearn.inference.numerics import differences
from evtlearn.inference.numerics.newton import Box, maximise

OPEN = Box(np.array([True, True]), np.full(2, -np.inf), np.full(2, np.inf))


def objective(function):
    return lambda theta, rows: differences.derivatives(
        lambda p: function(*np.moveaxis(p, -1, 0)), theta
    )


banana = objective(lambda x, y: -((1 - x) ** 2) - 100 * (y - x**2) ** 2)


def test_every_start_reaches_the_end_of_a_curved_valley():
    optimum = maximise(banana, np.random.default_rng(0).uniform(-3, 3, (200, 2)), OPEN)
    assert optimum.interior.all()
    assert_allclose(optimum.theta, 1, atol=1e-5)


def test_a_saddle_and_an_endless_slope_are_not_maxima():
    for function in (lambda x, y: y**2 - x**2, lambda x, y: y - x**2):
        assert not maximise(objective(function), np.zeros((1, 2)), OPEN, max_iter=30).converged[0]


def test_limits_and_fixed_parameters_hold():
    capped = maximise(banana, np.zeros((1, 2)), OPEN._replace(upper=np.array([0.5, np.inf])))
    assert capped.converged[0] and capped.at_edge[0]
    assert_allclose(capped.theta, [[0.5, 0.25]], atol=1e-7)
    fixed = maximise(banana, np.array([[2.0, 0]]), OPEN._replace(free=np.array([False, True])))
    assert_allclose(fixed.theta, [[2, 4]], atol=1e-7)


def test_a_forbidden_start_fails_alone():
    hill = objective(lambda x, y: np.log(x) - x - y**2)
    optimum = maximise(hill, np.array([[-1.0, 0], [5.0, 1]]), OPEN)
    assert optimum.converged.tolist() == [False, True]
