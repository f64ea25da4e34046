import numpy as np
import pytest
from scipy import stats

from xlnmd.risk.measures import Reference, Yardstick

NORMAL = stats.norm.ppf((np.arange(200_000) + 0.5) / 200_000)


def test_var_is_the_interpolated_quantile_and_es_the_mean_at_or_beyond_it():
    performances = np.array([-10.0, -4, -2, 0, 1, 2, 3, 4, 5, 6, 17])
    assert Yardstick(0.95).measure(performances) == pytest.approx((2, 7, 10))
    assert Yardstick(0.9).measure(performances) == pytest.approx((2, 4, 7))
    assert Yardstick(0.9, Reference.MEAN).measure(performances) == pytest.approx((2, 6, 9))


def test_normal_samples_differ_by_drift_and_spread_alone():
    parts = Yardstick(0.99).difference(1 + 2 * NORMAL, 3 * NORMAL)
    assert parts == pytest.approx((1, 2.3263, 0), abs=1e-3)


def test_fat_tails_of_the_same_spread_differ_by_shape_alone():
    laplace = stats.laplace.ppf(stats.norm.cdf(NORMAL), scale=0.5**0.5)
    assert Yardstick(0.99).difference(NORMAL, laplace) == pytest.approx((0, 0, np.log(50) / 2**0.5 - 2.3263), abs=1e-3)
