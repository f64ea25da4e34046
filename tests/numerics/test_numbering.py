import numpy as np
import pandas as pd
from numpy.testing import assert_array_equal

from xlnmd.numerics.numbering import Numbering


def test_pairs_that_come_in_parts_are_numbered_as_pandas_numbers_them_at_once():
    random, numbering = np.random.default_rng(1), Numbering()
    first, second = random.integers(0, 9_000, 200_000) / 360, random.choice([np.nan, -np.inf, 0.25, 0.5], 200_000)
    parts = np.split(np.arange(len(first)), [0, 1, 3_000, 150_000])
    numbers = np.concatenate([numbering.of(first[part, None], second[part, None]) for part in parts])
    assert_array_equal(numbers, pd.factorize(first + 1j * np.nan_to_num(second, nan=1, neginf=2))[0])
    assert_array_equal(numbering.pairs[:, numbers], [first, second])


def test_the_second_of_a_pair_may_hold_for_a_whole_row():
    first, numbering = np.array([[1.0, 2.0], [2.0, 1.0], [2.0, 3.0]]), Numbering()
    assert_array_equal(numbering.of(first, np.array([[7.0], [8.0], [7.0]])), [0, 1, 2, 3, 1, 4])
    assert_array_equal(numbering.of(first[:1], np.array([[7.0, 8.0]])), [0, 2])
