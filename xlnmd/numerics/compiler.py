"""How every kernel is compiled and cached."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar

import numba
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add is the only liberty: sums keep their order, and NaN and infinity keep their meaning.
_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy"}


@cache
def cache_folder() -> Path:
    """Where compiled code is kept: NUMBA_CACHE_DIR or a per-user folder, as the package may be read-only.

    numba notices a change in a kernel's own file only, so the folder is named after the code that
    kernels in other files inline.
    """
    here = Path(__file__)
    inlined = sha256(here.read_bytes() + here.with_name("elementary.py").read_bytes()).hexdigest()[:12]
    return Path(numba.config.CACHE_DIR or user_cache_path("xlnmd", appauthor=False)) / f"kernels-{inlined}"


@contextmanager
def _own_cache() -> Iterator[None]:
    """numba picks the folder when it decorates a function; other users of numba keep theirs."""
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        yield
    finally:
        numba.config.CACHE_DIR = theirs


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, and release the interpreter lock while running."""
    with _own_cache():
        return numba.njit(cache=True, nogil=True, **_OPTIONS)(function)


def inline(function: Function) -> Function:
    """A scalar function that becomes part of the loop that calls it, so that the loop still vectorises.

    It may not allocate: numba then counts no references to the arrays that it is handed.
    """
    return numba.njit(forceinline=True, _nrt=False, **_OPTIONS)(function)


def callback(function: Callable[..., None], signature: Any) -> Any:
    """Compile to a C function, which a kernel calls by its `address` without being compiled again."""
    with _own_cache():
        return numba.cfunc(signature, cache=True, **_OPTIONS)(function)
