"""Array types, and compilation of loops over them."""

import functools
import logging
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile with Numba. The machine code is cached wherever a folder can be written."""
    import numba

    # Fused multiply-add and plain min/max are allowed. Sums keep their order, so runs repeat exactly.
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nnan", "nsz"}}
    try:
        dispatcher = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # a read-only install and no writable home
        return cast(_Function, numba.njit(**options)(function))
    if (cache := getattr(dispatcher, "_cache", None)) is not None:
        cache.load_overload = _announcing(_forgiving(cache, cache.load_overload))
        cache.save_overload = _forgiving(cache, cache.save_overload)
    return cast(_Function, dispatcher)


def _forgiving(cache: Any, method: Callable[..., Any]) -> Callable[..., Any]:
    """Numba fails on a damaged or full cache, where compiling again is all that is needed."""

    def call(*arguments: Any) -> Any:
        try:
            return method(*arguments)
        except Exception:
            with suppress(Exception):
                cache.flush()
            return None

    return call


def _announcing(load: Callable[..., Any]) -> Callable[..., Any]:
    """Numba compiles whatever it cannot load."""

    def call(*arguments: Any) -> Any:
        if (code := load(*arguments)) is None:
            _say_compiling()
        return code

    return call


@functools.cache
def _say_compiling() -> None:
    logging.getLogger("retrofront").info("Compiling, which takes a few seconds. Later runs start sooner.")


def one_thread() -> AbstractContextManager[Any]:
    """On matrices this small, the threads of a linear-algebra library only wait for each other."""
    from threadpoolctl import threadpool_limits

    return cast(AbstractContextManager[Any], threadpool_limits(1))


def distinct_rows(rows: NDArray[Any]) -> tuple[Ints, Ints]:
    """The index of the first of each distinct row, and for every row its place in that list."""
    _, first, inverse = np.unique(row_hashes(rows), return_index=True, return_inverse=True)
    return first, inverse


def row_hashes(rows: NDArray[Any]) -> NDArray[np.uint64]:
    """A 64-bit hash of each row of 8-byte numbers: far quicker to sort than the rows."""
    hashes = np.zeros(len(rows), np.uint64)
    for column in np.ascontiguousarray(rows.T).view(np.uint64):
        for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
            hashes = (hashes + column + np.uint64(1)) * np.uint64(factor)
            hashes ^= hashes >> np.uint64(31)
    return hashes
