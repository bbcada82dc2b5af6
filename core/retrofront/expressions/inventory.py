"""Asks the plugins for the quantities of every part of a building."""

import math
from collections.abc import Callable, Iterator, Sequence
from numbers import Real
from typing import Any

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats
from retrofront.errors import DataError, mistake
from retrofront.plugins.components import IfAny, PerUnit
from retrofront.plugins.records import Building, Option, Part, Space
from retrofront.plugins.registry import blame
from retrofront.study.model import Study


@frozen
class Factor:
    """What an amount is multiplied by: a response, or with `any`, whether a quantity's total is above 0."""

    name: str
    any: bool = False


# By quantity, then by factor (None for a plain amount): the amount of each part.
Amounts = dict[str, dict[Factor | None, Floats]]


def space_amounts(study: Study, building: Building, space: Space, options: Sequence[Option]) -> Amounts:
    """The amounts of the kept part, then of each option."""
    registry = study.registry
    kind = registry.types[space.type]
    sources: list[tuple[str, Callable[..., Any]]] = [(registry.owner(kind), lambda part: kind.quantities(part))]
    sources += registry.callers("retrofront_part_quantities")
    parts = [Part(building, space, option) for option in (None, *options)]
    amounts: Amounts = {}
    try:
        for plugin, call in sources:
            with blame(plugin, f"the quantities of '{building.id}/{space.id}'"):
                for index, part in enumerate(parts):
                    _enter(amounts, call(part=part), index, len(parts))
    except DataError as error:
        raise mistake(study.path, f"{building.id}/{space.id}", str(error)) from error
    for name in registry.needs:
        if name not in amounts:  # a quantity that a plugin gives under this name is used as it is
            with blame("retrofront", f"reading the key '{name}' that an objective needs as a number"):
                needed = [0.0, *(option.get(name, 0.0) * parts[0].size for option in options)]
                amounts[name] = {None: np.array(needed, float)}
    return amounts


def building_amounts(study: Study, building: Building) -> Amounts:
    amounts: Amounts = {}
    _enter(amounts, {"floor_area": building.get("floor_area", 0.0)}, 0, 1)
    try:
        for plugin, call in study.registry.callers("retrofront_building_quantities"):
            with blame(plugin, f"the quantities of '{building.id}'"):
                _enter(amounts, call(building=building), 0, 1)
    except DataError as error:
        raise mistake(study.path, building.id, str(error)) from error
    return amounts


def _enter(amounts: Amounts, quantities: Any, index: int, count: int) -> None:
    for name, given in (quantities or {}).items():
        factors = amounts.setdefault(name, {})
        for factor, amount in _pieces(given):
            if not math.isfinite(amount):
                raise ValueError(f"the quantity '{name}' is NaN or infinite. Return finite numbers")
            if factor not in factors:
                factors[factor] = np.zeros(count)
            factors[factor][index] += amount


def _pieces(given: Any) -> Iterator[tuple[Factor | None, float]]:
    for piece in given if isinstance(given, tuple) else (given,):
        if isinstance(piece, float | Real):
            yield None, float(piece)
        elif isinstance(piece, PerUnit):
            yield Factor(piece.response), piece.amount
        elif isinstance(piece, IfAny):
            yield Factor(piece.quantity, any=True), piece.amount
        else:
            raise TypeError(f"a quantity is a {type(piece).__name__}. Give a number, PerUnit or IfAny")
