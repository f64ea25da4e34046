"""Numbers for the distinct pairs in a stream of arrays. pandas.factorize would need them all at once."""

import numpy as np
from numba import uint32, uint64
from numpy.typing import NDArray

from xlnmd.numerics import Floats, Ints
from xlnmd.numerics.compiler import kernel

Numbers = NDArray[np.int32]


class Numbering:
    """Counts from 0 in order of appearance. Two values are the same if their bits are, so a NaN is found again."""

    def __init__(self) -> None:
        self._count, self._bits, self._slots = 0, np.empty((0, 2), np.int64), np.full(1, -1, np.int32)

    @property
    def pairs(self) -> Floats:
        """[2, numbers]"""
        return self._bits[: self._count].T.copy().view(float)

    def of(self, first: Floats, second: Floats) -> Numbers:
        """The number of each pair of first [rows, columns] and second [rows, columns or 1], flattened."""
        both, numbers = (_bits_of(first), _bits_of(second)), np.empty(first.size, np.int32)
        while (count := _enter(*both, self._slots, self._bits, self._count, numbers)) < 0:
            full, room = self._bits, max(4 * len(self._bits), 4096)
            self._bits, self._slots = np.empty((room, 2), np.int64), np.full(4 * room, -1, np.int32)
            again = full[:, :1].copy(), full[:, 1:].copy()
            self._count = _enter(*again, self._slots, self._bits, 0, np.empty(len(full), np.int32))
        self._count = count
        return numbers


def _bits_of(values: Floats) -> Ints:
    return np.array(values, float, order="C").view(np.int64)


@kernel
def _enter(first: Ints, second: Ints, slots: Numbers, known: Ints, count: int, out: Numbers) -> int:
    """A hash table whose empty slots hold -1. Gives the new count, or -1 once `known` is full."""
    mask, columns, step = uint64(len(slots) - 1), first.shape[1], uint64(second.shape[1] > 1)
    for i in range(len(first)):
        for j in range(columns):
            one, other = first[i, j], second[i, step * uint64(j)]
            mixed = uint64(one) + uint64(other) * uint64(0xBF58476D1CE4E5B9)
            slot = ((mixed ^ mixed >> uint64(32)) * uint64(0x9E3779B97F4A7C15) >> uint64(32)) & mask
            number = slots[slot]
            while number >= 0 and (known[uint32(number), 0] != one or known[uint32(number), 1] != other):
                slot = (slot + uint64(1)) & mask
                number = slots[slot]
            if number < 0:
                if count == len(known):
                    return -1
                known[count, 0], known[count, 1] = one, other
                slots[slot] = number = count
                count += 1
            out[uint64(i * columns + j)] = number
    return count
