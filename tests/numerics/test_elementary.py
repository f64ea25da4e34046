import numba
import numpy as np
from numpy.testing import assert_allclose

from xlnmd.numerics.elementary import circle, exponentiate, log_of_fraction

EVERY_PART = np.concatenate([np.arange(-(2**31), 2**31, 4099), [-1, 0, 1, 2**31 - 1]]).astype(np.int32)


@numba.njit
def logs_and_circles(bits):
    out = np.empty((3, len(bits)))
    for j in range(len(bits)):
        out[0, j] = log_of_fraction(bits[j])
        out[1, j], out[2, j] = circle(bits[j])
    return out


def test_exp_holds_on_the_range_of_its_polynomial():
    row = np.linspace(-0.125, 0.125, 100_001)
    expected = np.exp(row)
    exponentiate(row)
    assert_allclose(row, expected, rtol=2e-12)


def test_exp_holds_beyond_that_range():
    row = np.concatenate([np.linspace(-700, 700, 10_001), [0.01, -np.inf, np.inf, np.nan]])
    expected = np.exp(row)
    exponentiate(row)
    assert_allclose(row, expected, rtol=2e-12)


def test_log_holds_for_every_fraction_and_is_never_positive():
    logs = logs_and_circles(EVERY_PART)[0]
    fractions = ((EVERY_PART & 0x7FFFFFFF).astype(np.float32) + np.float32(0.5)).astype(float) / 2**31
    assert_allclose(logs, np.log(fractions), rtol=4e-7)
    assert logs.max() <= 0


def test_the_circle_holds_all_the_way_round():
    angles = 2 * np.pi * EVERY_PART / 2**32
    assert_allclose(logs_and_circles(EVERY_PART)[1:], [np.sin(angles), np.cos(angles)], atol=2e-6, rtol=0)
