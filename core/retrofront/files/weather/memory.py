"""Remembers pvlib's answers on disk, since importing it takes longer than the rest of a small run."""

import functools
import hashlib
import importlib.metadata
import itertools
from collections.abc import Callable
from pathlib import Path

import numpy as np

from retrofront.arrays import Floats
from retrofront.files.store import Store
from retrofront.folders import user_folder

_MOST_BYTES = 50 * 10**6
_MOST_WRITTEN = 100  # by one process: a run that needs more is too long for the import to matter
_written = itertools.count()


def remembered(compute: Callable[[], Floats], *inputs: object) -> Floats:
    """`inputs` must settle the answer. Arrays among them count by their contents, and the rest by their text."""
    hasher = hashlib.sha256(_code())
    for each in inputs:
        hasher.update(each.tobytes() if isinstance(each, np.ndarray) else f"{each!r},".encode())
    slot = _slot(key := hasher.hexdigest())
    if not slot:
        slot.append(_from_disk(key, compute))
    return slot[0].copy()


@functools.lru_cache(maxsize=256)
def _slot(key: str) -> list[Floats]:
    """Holds a recent answer in memory. Calibration asks for the same ones many times."""
    return []


def _from_disk(key: str, compute: Callable[[], Floats]) -> Floats:
    store = Store(user_folder("retrofront-sun"), "sun", _MOST_BYTES)
    if (stored := store.get(key)) is not None:
        return np.asarray(stored["values"])
    values = compute()
    if (number := next(_written)) < _MOST_WRITTEN:
        store.put(key, {"values": values})
    if number == 0:
        store.trim()
    return values


@functools.cache
def _code() -> bytes:
    sources = (Path(__file__).with_name(name).read_bytes() for name in ("sun.py", "year.py"))
    return b"".join([importlib.metadata.version("pvlib").encode(), *sources])
