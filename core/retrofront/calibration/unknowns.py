"""The values of a building that calibration may move, and the building with other values in their place.

Each unknown is moved by a *shift*: so many of its standard deviations from the study's value.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

from attrs import evolve, frozen

from retrofront.plugins.keys import Key
from retrofront.plugins.records import Building, Record, Space
from retrofront.plugins.registry import Registry
from retrofront.study import keys
from retrofront.study.catalogue import space_keys
from retrofront.study.fields import named

WIDEST_SHIFT = 3.0  # a value further off is not plausible
_EVERY_KEY = ("all", "yes", "x", "true")
Changed = TypeVar("Changed", bound=Record)


@frozen
class Unknown:
    """A key of the building or, with `spaces`, of those. Spaces of one type with one value share one guess."""

    key: Key
    spaces: tuple[str, ...]
    value: float
    spread: float

    @property
    def is_temperature(self) -> bool:
        return self.key.unit == "°C"

    def shifted(self, shift: float) -> float:
        moved = self.value + shift * self.spread if self.is_temperature else self.value * math.exp(shift * self.spread)
        low, high = self.key.low, self.key.high
        return min(max(moved, -math.inf if low is None else low), math.inf if high is None else high)


def is_marked(record: Record, mark: Key, name: str) -> bool:
    """Whether `assumed` or `known` names a key."""
    return any(named(each, (name, *_EVERY_KEY)) for each in record.read(mark))


def unknowns_of(building: Building, registry: Registry) -> list[Unknown]:
    found = [Unknown(key, (), *own) for key, *own in _uncertain(building, list(registry.keys["building"].values()))]
    alike: dict[tuple[str, Key, float, float], list[str]] = {}
    for space in building.spaces:
        for key, value, spread in _uncertain(space, space_keys(registry, space.type)):
            alike.setdefault((space.type, key, value, spread), []).append(space.id)
    return found + [Unknown(key, tuple(ids), value, spread) for (_, key, value, spread), ids in alike.items()]


def _uncertain(record: Record, declared: Sequence[Key]) -> Iterator[tuple[Key, float, float]]:
    """Each key with its value and spread. A value of 0 says that the building has none of it."""
    for key in (key for key in declared if any(key.spread) and record.get(key.name)):
        usual, if_assumed = key.spread
        spread = if_assumed if is_marked(record, keys.ASSUMED, key.name) else usual
        if spread and not is_marked(record, keys.KNOWN, key.name):
            yield key, record[key.name], spread


def with_values(building: Building, unknowns: Sequence[Unknown], values: Sequence[float]) -> Building:
    changes: dict[str | None, dict[str, float]] = {}  # by space, and under None the building's own
    for unknown, value in zip(unknowns, values, strict=True):
        for space in unknown.spaces or (None,):
            changes.setdefault(space, {})[unknown.key.name] = value
    spaces: tuple[Space, ...] = tuple(_changed(space, changes.get(space.id, {})) for space in building.spaces)
    return evolve(_changed(building, changes.get(None, {})), spaces=spaces)


def _changed(record: Changed, values: dict[str, Any]) -> Changed:
    return evolve(record, values={**record.values, **values}) if values else record
