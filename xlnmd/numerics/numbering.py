"""Numbers for the distinct pairs in a stream of arrays. pandas.factorize would need them all at once."""

import numpy as np
from numba import uint64
from numpy.typing import NDArray

from xlnmd.numerics import Floats, Ints
from xlnmd.numerics.compiler import kernel

Numbers = NDArray[np.int32]


class Numbering:
    """Counts from 0 in order of appearance. Two values are the same if their bits are, so a NaN is found again."""

    def __init__(self) -> None:
        self._count, self._bits, self._slots = 0, np.empty((2, 0), np.int64), np.zeros(1, np.int32)

    @property
    def pairs(self) -> Floats:
        """[2, numbers]"""
        return self._bits[:, : self._count].view(float)

    def of(self, first: Floats, second: Floats) -> Numbers:
        """The number of each pair, flattened. The two arrays are broadcast."""
        both = [np.array(part, float, order="C").ravel().view(np.int64) for part in np.broadcast_arrays(first, second)]
        numbers = np.empty(len(both[0]), np.int32)
        while (count := _enter(both[0], both[1], self._slots, self._bits, self._count, numbers)) < 0:
            full, room = self._bits, max(4 * self._bits.shape[1], 4096)
            self._bits, self._slots = np.empty((2, room), np.int64), np.zeros(4 * room, np.int32)
            self._count = _enter(full[0], full[1], self._slots, self._bits, 0, np.empty(full.shape[1], np.int32))
        self._count = count
        return numbers


@kernel
def _enter(first: Ints, second: Ints, slots: Numbers, known: Ints, count: int, out: Numbers) -> int:
    """A hash table whose slots hold a number plus one. Gives the new count, or -1 once `known` is full."""
    mask = uint64(len(slots) - 1)
    for j in range(len(out)):
        mixed = uint64(first[j]) + uint64(second[j]) * uint64(0xBF58476D1CE4E5B9)
        slot = ((mixed ^ mixed >> uint64(32)) * uint64(0x9E3779B97F4A7C15) >> uint64(32)) & mask
        while slots[slot] and (known[0, slots[slot] - 1] != first[j] or known[1, slots[slot] - 1] != second[j]):
            slot = (slot + uint64(1)) & mask
        if not slots[slot]:
            if count == known.shape[1]:
                return -1
            known[0, count], known[1, count] = first[j], second[j]
            slots[slot] = count = count + 1
        out[j] = slots[slot] - 1
    return count
