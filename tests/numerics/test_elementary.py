import numba
import numpy as np
from numpy.testing import assert_allclose
from scipy.special import log_ndtr

from xlnmd.numerics.elementary import circle, log, log_of_tail, times_exp


@numba.njit
def logs(x):
    return np.array([log(each) for each in x])


@numba.njit
def tails(x):
    return np.array([log_of_tail(each) for each in x])


@numba.njit
def circles(x):
    return [circle(each, np.float32(1)) for each in x]


def twice_exp(x):
    out = np.empty_like(x)
    times_exp(np.full_like(x, 2), x, out)
    return out


def between(start, end):
    return np.linspace(start, end, 200_001, dtype=np.float32)


def test_exp_holds_on_the_range_of_its_polynomial():
    x = between(-0.3, 0.3)
    assert_allclose(twice_exp(x), 2 * np.exp(x.astype(float)), rtol=2e-7)


def test_exp_holds_beyond_that_range():
    x = np.concatenate([between(-80, 80), np.float32([0.01, -np.inf, np.inf, np.nan])])
    assert_allclose(twice_exp(x), 2 * np.exp(x.astype(float)), rtol=2e-7)


def test_one_large_exponent_among_small_ones_is_noticed():
    for place in range(67):
        x = np.zeros(67, np.float32)
        x[place] = -3
        assert_allclose(twice_exp(x), 2 * np.exp(x), rtol=2e-7)


def test_log_holds_and_is_never_positive_up_to_one():
    x = np.concatenate([np.exp(between(-85, 85)), between(0.25, 1), 1 - between(0, 1e-4)])
    assert_allclose(logs(x), np.log(x.astype(float)), rtol=4e-7)
    assert logs(x[x <= 1]).max() <= 0


def test_the_normal_tail_holds():
    z = between(-1, 8)
    assert_allclose(tails(z), log_ndtr(-z.astype(float)), atol=4e-6, rtol=0)


def test_the_circle_holds_all_the_way_round():
    turns = between(-0.5, 0.5)
    angles = 2 * np.pi * turns.astype(float)
    assert_allclose(np.transpose(circles(turns)), [np.sin(angles), np.cos(angles)], atol=1e-6, rtol=0)
