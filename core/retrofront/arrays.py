"""Array types, and compilation of loops over them."""

import functools
import inspect
import logging
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from retrofront.folders import try_writing, user_folder

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile with Numba. The machine code is cached wherever a folder can be written."""
    import numba

    # Fused multiply-add and plain min/max are allowed. Sums keep their order, so runs repeat exactly.
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nnan", "nsz"}}
    # Numba's own search for a folder can hang on Windows where it may not write, so it is told which to use.
    usual = numba.config.CACHE_DIR
    folder = _cache_folder(usual, Path(inspect.getfile(function)).parent)
    numba.config.CACHE_DIR = usual if folder is None else folder
    try:
        dispatcher = numba.njit(cache=folder is not None, **options)(function)
    except RuntimeError:  # it found no folder after all
        return cast(_Function, numba.njit(**options)(function))
    finally:
        numba.config.CACHE_DIR = usual
    if folder is not None and (cache := getattr(dispatcher, "_cache", None)) is not None:
        cache.load_overload = _announcing(_forgiving(cache, cache.load_overload))
        cache.save_overload = _forgiving(cache, cache.save_overload)
    return cast(_Function, dispatcher)


@functools.cache
def _cache_folder(chosen: str, source: Path) -> str | None:
    """The first that can be written: the user's choice, "" for the one beside the source, or the user's cache."""
    own = user_folder("retrofront-numba")
    for setting, folder in [(chosen, Path(chosen))] * bool(chosen) + [("", source / "__pycache__"), (str(own), own)]:
        with suppress(OSError):
            try_writing(folder)
            return setting
    return None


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
