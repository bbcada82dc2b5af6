"""What the plugins give for each part and building of a study. Each is asked about once."""

import collections
import math
from collections.abc import Collection, Iterator, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from retrofront.arrays import Floats
from retrofront.errors import DataError, mistake
from retrofront.plugins.calling import blame
from retrofront.plugins.components import IfAny, PerUnit
from retrofront.plugins.records import Building, Option, Part, Space
from retrofront.study.model import Study

_QUICK_PARTS = 20_000


class Factor(NamedTuple):
    """What an amount is multiplied by: a response or, as a `switch`, whether a quantity's total is above 0."""

    name: str
    switch: bool = False
    when_bought: bool = False


# By quantity, then by factor (None for a plain amount): the amount of each part.
Amounts = dict[str, dict[Factor | None, Floats]]


class Inventory:
    """`names` are all the quantities that the study has. They are taken from a `variant` of it, if one is given."""

    def __init__(self, study: Study, variant: "Inventory | None" = None, ask: bool = True) -> None:
        self.study = study
        self._of_members: dict[str, Amounts] = {}
        self._of_spaces: dict[tuple[str, str], Amounts] = {}  # entry 0 is the kept part, and then come the options
        self._asked: dict[tuple[str, str], set[int]] = {}
        self._scenarios: dict[str, Inventory] = {}
        self._of_parts: set[str] = set(variant._of_parts if variant else ())  # the names that any part has
        self.names: frozenset[str] = variant.names if variant else self._ask_all() if ask else frozenset()

    @classmethod
    def quick(cls, study: Study) -> "Inventory":
        """For a few known plans. In a very large study, it learns the names from each option in just one space."""
        if sum(len(space.options) for member in study.members for space in member.spaces) <= _QUICK_PARTS:
            return cls(study)
        inventory, seen = cls(study, ask=False), set[str]()
        for member in study.members:
            inventory.names = inventory.names.union(inventory.of_member(member))
            for space in member.spaces:
                fresh = [option for option in space.options if option.id not in seen]
                seen.update(option.id for option in fresh)
                inventory.names = inventory.names.union(inventory.of_space(member, space, fresh))
        return inventory

    def in_scenario(self, name: str) -> "Inventory":
        """The study itself is the scenario with no name."""
        if name and name not in self._scenarios:
            self._scenarios[name] = Inventory(self.study.scenarios[name], self)
        return self._scenarios[name] if name else self

    def part_of(self, study: Study, scenarios: Collection[str] = ()) -> "Inventory":
        """A whole copy for some members, which make up `study`, so that a worker never has to ask a plugin."""
        part = Inventory(study, self)
        for member in (self.study.member(each.id) for each in study.members):
            part._of_members[member.id] = self.of_member(member)
            for space in member.spaces:
                part._of_spaces[member.id, space.id] = self.of_space(member, space, space.options)
                part._asked[member.id, space.id] = self._asked[member.id, space.id]
        part._scenarios = {name: self.in_scenario(name).part_of(study.scenarios[name]) for name in scenarios}
        return part

    def contents(self) -> Iterator[bytes]:
        """Everything that was given, without the ids of those that it was given for."""
        for amounts in (*self._of_members.values(), *self._of_spaces.values()):
            yield repr([(name, list(factors)) for name, factors in amounts.items()]).encode()
            yield from (amount.tobytes() for factors in amounts.values() for amount in factors.values())
        for scenario in self._scenarios.values():
            yield from scenario.contents()

    def of_member(self, member: Building) -> Amounts:
        """What a building or plant has whatever is chosen, as arrays of one entry."""
        if member.id not in self._of_members:
            amounts: Amounts = {}
            _enter(amounts, {"floor_area": member.get("floor_area", 0.0)}, 0, 1)
            hooks, doing = self.study.registry.hooks, f"the quantities of '{member.id}'"
            try:
                for plugin, quantities in hooks.answers("retrofront_building_quantities", doing, building=member):
                    with blame(plugin, doing):
                        _enter(amounts, quantities, 0, 1)
            except DataError as error:
                raise mistake(self.study.path, member.id, str(error)) from error
            self._of_members[member.id] = amounts
        return self._of_members[member.id]

    def fixed(self, member: Building, name: str) -> float | None:
        """A member's total of a quantity, if neither a choice nor a simulation can change it."""
        own = self.of_member(member).get(name, {})
        is_response = any(each.gives(name, member) for each in self.study.registry.simulations.values())
        if is_response or name in self._of_parts or any(factor is not None for factor in own):
            return None
        return float(own[None][0]) if own else 0.0

    def of_space(self, member: Building, space: Space, options: Sequence[Option]) -> Amounts:
        """The amounts of the kept part, and then of these options, which are in the space's own order."""
        amounts = self._of_spaces.setdefault((member.id, space.id), {})
        asked = self._asked.setdefault((member.id, space.id), set())
        ids = {option.id for option in options}
        entries = [0, *(entry for entry, option in enumerate(space.options, 1) if option.id in ids)]
        if missing := [entry for entry in entries if entry not in asked]:
            self._ask(member, space, missing, amounts)
            asked.update(missing)
            self._of_parts.update(amounts)
        if len(options) == len(space.options):
            return amounts
        return {name: {factor: each[entries] for factor, each in own.items()} for name, own in amounts.items()}

    def _ask_all(self) -> frozenset[str]:
        names: set[str] = set()
        for member in self.study.members:
            names.update(self.of_member(member))
            for space in member.spaces:
                names.update(self.of_space(member, space, space.options))
        return frozenset(names)

    def _ask(self, member: Building, space: Space, entries: list[int], amounts: Amounts) -> None:
        registry, count = self.study.registry, 1 + len(space.options)
        kind = registry.types[space.type]
        doing = f"the quantities of '{member.id}/{space.id}'"
        parts = {entry: Part(member, space, space.options[entry - 1] if entry else None) for entry in entries}
        answers: dict[str, list[tuple[int, Any]]] = collections.defaultdict(list)  # by plugin
        given: set[str] = set()
        try:
            with blame(registry.owner(kind), doing):
                answers[registry.owner(kind)] = [(entry, kind.quantities(part)) for entry, part in parts.items()]
            for entry, part in parts.items():
                for plugin, quantities in registry.hooks.answers("retrofront_part_quantities", doing, part=part):
                    answers[plugin].append((entry, quantities))
            for plugin, own in answers.items():
                with blame(plugin, doing):
                    for entry, quantities in own:
                        _enter(amounts, quantities, entry, count)
                        given.update(quantities or ())
        except DataError as error:
            raise mistake(self.study.path, f"{member.id}/{space.id}", str(error)) from error
        # A key that an objective needs is a quantity too, unless a plugin gives one under that name.
        for name in (name for name in registry.needs if name not in given):
            with blame("retrofront", f"reading the key '{name}' that an objective needs as a number"):
                for entry, part in parts.items():
                    _enter(
                        amounts, {name: part.option.get(name, 0.0) * part.size if part.option else 0.0}, entry, count
                    )


def _enter(amounts: Amounts, quantities: Any, entry: int, count: int) -> None:
    for name, given in (quantities or {}).items():
        factors = amounts.setdefault(name, {})
        for piece in given if isinstance(given, tuple) else (given,):
            factor, amount = (None, piece) if isinstance(piece, float) else _factor_and_amount(piece)
            if not math.isfinite(amount):
                raise ValueError(f"the quantity '{name}' is NaN or infinite. Return finite numbers")
            if factor not in factors:
                factors[factor] = np.zeros(count)
            if amount:
                factors[factor][entry] += amount


def _factor_and_amount(piece: Any) -> tuple[Factor | None, float]:
    if isinstance(piece, PerUnit):
        return Factor(piece.response, when_bought=piece.when_bought), piece.amount
    if isinstance(piece, IfAny):
        return Factor(piece.quantity, switch=True), piece.amount
    if isinstance(piece, Real):
        return None, float(piece)
    raise TypeError(f"a quantity is a {type(piece).__name__}. Give a number, PerUnit or IfAny")
