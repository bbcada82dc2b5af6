"""Calls simulations, and passes hourly series from one to another.

A year of hours for thousands of plans fits no memory. So series are never totals: the simulation that reads them asks
for them, and gets them a block of plans at a time.
"""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from retrofront.arrays import Floats
from retrofront.files.weather.sun import HOURS
from retrofront.plugins.calling import blame
from retrofront.plugins.records import Building
from retrofront.plugins.simulations import BLOCK, Simulation, pattern_of
from retrofront.study.model import Study

Totals = Mapping[str, Floats]
_PLANS_AT_ONCE = 32 * BLOCK  # a simulation that answers with whole arrays then needs 72 MB for each


class Caller:
    """A simulation, prepared for a building or plant. `baseline` gives the totals of the plan that keeps everything."""

    def __init__(
        self, study: Study, building: Building, simulation: Simulation, baseline: Callable[[], Totals]
    ) -> None:
        self._study, self._building, self._simulation = study, building, simulation
        self._hourly = _Hourly(study, building, simulation, baseline)

    def responses(self, totals: Totals, count: int, wanted: Sequence[str]) -> Floats:
        """As [plan, wanted response], for `count` plans."""
        given = _whole_blocks(count) if self._simulation.hourly_inputs else count
        with self._blame():
            answers = self._call(_filled_up(totals, given), wanted)
            responses = np.column_stack([np.broadcast_to(answers[name], given)[:count] for name in wanted])
            if not np.isfinite(responses).all():
                raise ValueError(f"a value of {', '.join(wanted)} is NaN or infinite. Return finite numbers")
            if self._simulation.for_plants and responses.min(initial=0) < -1e-9 * (1 + responses.max(initial=0)):
                raise ValueError(f"a plant's {', '.join(wanted)} is negative, and the bounds need it not to be")
        return responses.astype(float)

    def series(self, totals: Totals, count: int, wanted: Sequence[str]) -> Iterator[dict[str, Floats]]:
        """For each block, by name: [hour, plan]. `count` is a whole number of blocks."""
        behind = self._study.registry.series.behind(self._simulation)
        taken = [name for name in totals if any(each.takes(name) for each in behind)]
        for start in range(0, count, _PLANS_AT_ONCE):
            stop = min(start + _PLANS_AT_ONCE, count)
            with self._blame():
                answer = self._call({name: totals[name][start:stop] for name in taken}, wanted)
                blocks = _cut_up(answer, wanted, stop - start) if isinstance(answer, Mapping) else iter(answer)
            for _ in range(start, stop, BLOCK):
                with self._blame():
                    block = self._checked(next(blocks, None), wanted)
                yield block

    def _checked(self, block: Mapping[str, Any] | None, wanted: Sequence[str]) -> dict[str, Floats]:
        """Compiled loops read the arrays without looking, so their layout must be right."""
        if block is None:
            raise ValueError("its series end before the last plan")
        arrays = {name: np.ascontiguousarray(block[name], float) for name in wanted}
        for name, array in arrays.items():
            if array.shape != (HOURS, BLOCK):
                raise ValueError(f"a block of '{name}' has the shape {array.shape}, and not {(HOURS, BLOCK)}")
            if not self._study.registry.is_built_in(self._simulation) and not np.isfinite(array).all():
                raise ValueError(f"a value of '{name}' is NaN or infinite. Return finite numbers")
        return arrays

    def _call(self, totals: Totals, wanted: Sequence[str]) -> Any:
        if self._simulation.hourly_inputs:
            return self._simulator(totals, wanted, self._hourly)
        return self._simulator(totals, wanted)

    @functools.cached_property
    def _simulator(self) -> Callable[..., Any]:
        served = [each for each in self._study.buildings if each.id in self._building.serves]
        return self._simulation.prepare(self._building, *served)

    def _blame(self) -> AbstractContextManager[None]:
        return blame(self._study.registry.owner(self._simulation), f"the simulation '{self._simulation.name}'")


class _Hourly:
    """The `retrofront.Hourly` that the simulation `reader` gets."""

    def __init__(self, study: Study, building: Building, reader: Simulation, baseline: Callable[[], Totals]) -> None:
        self._study, self._building, self._reader, self._baseline = study, building, reader, baseline
        self._callers: dict[str, Caller] = {}  # by the name of the simulation
        self._served: dict[str, _Hourly] = {}

    def __call__(self, totals: Totals, names: Sequence[str]) -> Iterator[tuple[slice, dict[str, Floats]]]:
        count = _whole_blocks(max(map(len, totals.values()), default=1))
        totals = _filled_up(totals, count)
        streams = [caller.series(totals, count, own) for caller, own in self._by_giver(names).items()]
        for start in range(0, count, BLOCK):
            yield slice(start, start + BLOCK), {name: array for each in streams for name, array in next(each).items()}

    @functools.cached_property
    def baseline(self) -> Totals:
        return self._baseline()

    def of(self, building: str) -> "_Hourly":
        def baseline() -> Totals:
            prefix = f"{building}/"
            return {name.removeprefix(prefix): each for name, each in self.baseline.items() if name.startswith(prefix)}

        if building not in self._building.serves:
            raise LookupError(f"'{self._building.id}' does not serve '{building}'")
        if building not in self._served:
            self._served[building] = _Hourly(self._study, self._study.member(building), self._reader, baseline)
        return self._served[building]

    def _by_giver(self, names: Sequence[str]) -> dict[Caller, list[str]]:
        if self._building.serves:
            raise LookupError("a plant has no series. Ask for those of a building, with `hourly.of(id)`")
        by_giver: dict[Caller, list[str]] = {}
        for name in dict.fromkeys(names):
            if pattern_of(name, self._reader.hourly_inputs) is None:
                raise LookupError(f"'{name}' is not among its `hourly_inputs`")
            if (giver := self._study.registry.series.giver(name)) is not None:
                by_giver.setdefault(self._caller(giver), []).append(name)
        return by_giver

    def _caller(self, giver: Simulation) -> Caller:
        if giver.name not in self._callers:
            self._callers[giver.name] = Caller(self._study, self._building, giver, lambda: self.baseline)
        return self._callers[giver.name]


def _whole_blocks(count: int) -> int:
    return -(-count // BLOCK) * BLOCK


def _filled_up(totals: Totals, count: int) -> Totals:
    """The last plan is repeated until there are `count`."""
    return {
        name: each if len(each) == count else each.take(np.arange(count), mode="clip") for name, each in totals.items()
    }


def _cut_up(answer: Mapping[str, Any], wanted: Sequence[str], count: int) -> Iterator[dict[str, Floats]]:
    """Whole arrays as blocks. A series with one column is the same in all plans."""
    for name in (name for name in wanted if np.shape(answer[name]) not in ((HOURS, count), (HOURS, 1))):
        raise ValueError(f"'{name}' has the shape {np.shape(answer[name])}. Give {HOURS:,} rows, and a column a plan")
    whole = {name: np.broadcast_to(answer[name], (HOURS, count)) for name in wanted}
    return ({name: each[:, at : at + BLOCK] for name, each in whole.items()} for at in range(0, count, BLOCK))
