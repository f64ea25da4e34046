import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

from xlnmd.numerics.normals import fill_normals
from xlnmd.numerics.sampling import PathShape, Sample, Sampling

RANDOM_WALK = PathShape(np.ones((40, 1, 1)))


def normals(first_path, rows, paths):
    out = np.empty((rows, paths), np.float32)
    fill_normals(7, first_path, out)
    return out


def test_draws_are_normal_into_the_tails():
    draws = normals(0, 4, 1_000_000).ravel().astype(float)
    assert stats.kstest(draws, "norm").pvalue > 0.01
    expected = len(draws) * 2 * stats.norm.sf(4)
    assert abs((abs(draws) > 4).sum() - expected) < 4 * expected**0.5


def test_a_draw_depends_on_its_path_and_not_on_its_block():
    assert_array_equal(normals(0, 4, 1000)[:, 333:400], normals(333, 4, 67))


@pytest.mark.parametrize("sampling", Sampling)
def test_every_sampling_gives_independent_steps_of_variance_one(sampling):
    draws = Sample(40_000, sampling=sampling).all_normals(RANDOM_WALK)[:, 0]
    assert np.abs(np.cov(draws) - np.eye(40)).max() < 5 * (4 / 40_000) ** 0.5


@pytest.mark.parametrize("sampling", Sampling)
@pytest.mark.parametrize("paths", [4, 17, 1000, 10_001])
def test_any_number_of_paths_is_rounded_up_to_distinct_ones(sampling, paths):
    sample = Sample(paths, sampling=sampling)
    draws = sample.all_normals(RANDOM_WALK)[:, 0]
    assert np.unique(draws, axis=1).shape[1] == sample.size * sample.replicates >= paths
