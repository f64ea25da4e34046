"""The random numbers of a simulation, in independent replicates whose spread gives the standard error."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from cachetools import LRUCache, cached
from numba.np.unsafe.ndarray import to_fixed_tuple

from xlnmd.numerics import Floats, Singles
from xlnmd.numerics.compiler import kernel
from xlnmd.numerics.normals import fill_normals
from xlnmd.numerics.threads import Scratch

BLOCK = 512  # paths that advance together: enough to hide Python's share, and few enough for the processor's cache
_COMPONENTS = 32  # principal components of a path that take Sobol points; the rest stay pseudo-random


class Sampling(StrEnum):
    SOBOL = "sobol"
    ANTITHETIC = "antithetic"
    PSEUDO = "pseudo"


@cached(LRUCache(16), key=lambda responses: (responses.shape, responses.tobytes()), lock=threading.Lock())
def _principal_components(responses: Floats) -> Singles:
    from scipy.linalg import eigh

    steps, _, factors = responses.shape
    lags, draws = np.subtract.outer(np.arange(steps), np.arange(steps)), steps * factors
    effects = (responses[lags] * (lags >= 0)[..., None, None]).swapaxes(1, 2).reshape(-1, draws)
    axes = eigh(effects.T @ effects, subset_by_index=(max(draws - _COMPONENTS, 0), draws - 1))[1]
    directions = np.ascontiguousarray(axes.T[::-1])
    signs = np.where(directions.sum(axis=1, keepdims=True) < 0, -1, 1)  # alike on any machine
    return (signs * directions).astype(np.float32)


@dataclass(frozen=True, eq=False)
class PathShape:
    """Which draws matter: how far each factor's draw moves some series [steps later, series, factors]."""

    responses: Floats

    @cached_property
    def components(self) -> Singles:
        """Orthonormal directions [components, draws] that explain most of the series, the first most."""
        return _principal_components(self.responses)


@dataclass(frozen=True)
class Sample:
    """At least `paths` paths in equal replicates. Samples of different `stream` are independent."""

    paths: int
    seed: int = 1
    sampling: Sampling = Sampling.SOBOL
    stream: int = 0

    @cached_property
    def replicates(self) -> int:
        """Sobol points gain from long runs, so they get fewer replicates than pseudo-random ones."""
        if self.sampling is Sampling.SOBOL:
            return min(16, max(4, self.paths // 32))
        return min(64, max(4, self.paths // 32))

    @cached_property
    def size(self) -> int:
        """Paths in each replicate."""
        size = -(-self.paths // self.replicates)
        return size + size % 2 if self.sampling is Sampling.ANTITHETIC else size

    @cached_property
    def _key(self) -> int:
        return int(np.random.SeedSequence([self.seed, self.stream]).generate_state(1, np.uint64)[0]) >> 1

    @cached_property
    def _scratch(self) -> Scratch:
        return Scratch(np.float32)

    def _draw(self, first_path: int, rows: int, paths: int) -> Singles:
        normals = self._scratch.shaped(rows + rows % 2, paths)
        fill_normals(self._key, first_path, normals)
        return normals[:rows]

    def batches(self) -> list[range]:
        """The replicates, grouped so that short ones share a block."""
        step = max(1, BLOCK // self.size)
        return [range(r, min(r + step, self.replicates)) for r in range(0, self.replicates, step)]

    def blocks(self, batch: range, shape: PathShape) -> Iterator[Singles]:
        """Standard normals [steps, factors, paths], each block overwritten by the next.

        A block holds equal shares of the batch's replicates.
        """
        steps, _, factors = shape.responses.shape
        points = _sobol_normals(self._key, batch, self.size)
        for done in range(0, self.size, BLOCK):
            first, paths = batch[0] * self.size + done, min(BLOCK, self.size - done) * len(batch)
            if self.sampling is Sampling.ANTITHETIC:
                half = self._draw(first // 2, steps * factors, paths // 2)
                normals = np.stack([half, -half], axis=-1)
            else:
                normals = self._draw(first, steps * factors, paths)
            normals = normals.reshape(steps * factors, paths)
            if self.sampling is Sampling.SOBOL:
                _replace_components(normals, shape.components, next(points))
            yield normals.reshape(steps, factors, paths)

    def all_normals(self, shape: PathShape) -> Singles:
        """Every block at once, replicate after replicate. For few steps or few paths only."""
        return np.concatenate([b.copy() for batch in self.batches() for b in self.blocks(batch, shape)], -1)


def standard_error(replicates: Floats) -> Floats:
    """The standard error of the mean over the last axis."""
    return replicates.std(axis=-1, ddof=1) / np.sqrt(replicates.shape[-1])


def jackknife_variance(statistic: Callable[[Floats], Any], draws: Floats, replicate_size: int) -> Floats:
    """The variance of a statistic of draws [..., paths] that one replicate is too small for, such as a quantile."""
    replicate = np.arange(draws.shape[-1]) // replicate_size
    left_out = np.array([statistic(draws[..., replicate != r]) for r in np.unique(replicate)])
    return (len(left_out) - 1) * left_out.var(axis=0)


def _sobol_normals(key: int, batch: range, size: int) -> Iterator[Floats]:
    """Blocks [components, paths] of normals from Sobol points, scrambled anew for each replicate."""
    if size <= BLOCK:  # a valuation asks for the same few points again and again
        yield np.concatenate([_first_block(key, r)[:, :size] for r in batch], axis=1)
    else:
        for done, block in zip(range(0, size, BLOCK), _sobol_blocks(key, batch[0]), strict=False):
            yield np.ascontiguousarray(block[:, : size - done])


@lru_cache(maxsize=64)
def _first_block(key: int, replicate: int) -> Floats:
    return next(_sobol_blocks(key, replicate))


def _sobol_blocks(key: int, replicate: int) -> Iterator[Floats]:
    from scipy.special import ndtri
    from scipy.stats import qmc

    engine = qmc.Sobol(_COMPONENTS, bits=30, rng=np.random.default_rng([key, replicate]))
    while True:
        yield np.ascontiguousarray(ndtri(engine.random(BLOCK) + 2.0**-31).T)  # mid-cell, so never 0


def _replace_components(normals: Singles, components: Singles, points: Floats) -> None:
    """Give each path's leading components the values of `points`. The normals stay independent."""
    changes = points[: len(components)].astype(np.float32)
    _add_product(-components, normals, changes)
    _add_product(np.ascontiguousarray(components.T), changes, normals)


@kernel
def _add_product(weights: Singles, rows: Singles, out: Singles) -> None:
    """out += weights @ rows, summed in the same order on any number of threads. Eight rows at once save stores."""
    whole = len(rows) - len(rows) % 8
    for k in range(0, whole, 8):
        for i in range(len(out)):
            a, b, c, d, e, f, g, h = to_fixed_tuple(weights[i, k:], 8)
            for j in range(out.shape[1]):
                first = out[i, j] + a * rows[k, j] + b * rows[k + 1, j] + c * rows[k + 2, j] + d * rows[k + 3, j]
                out[i, j] = first + (e * rows[k + 4, j] + f * rows[k + 5, j] + g * rows[k + 6, j] + h * rows[k + 7, j])
    for k in range(whole, len(rows)):
        for i in range(len(out)):
            weight = weights[i, k]
            for j in range(out.shape[1]):
                out[i, j] += weight * rows[k, j]
