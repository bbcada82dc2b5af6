"""Simulations: responses that are not sums over the parts."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Protocol

from attrs import field, frozen

from retrofront.arrays import Floats
from retrofront.plugins.records import Building

Simulator = Callable[[Mapping[str, Floats], Sequence[str]], Mapping[str, Floats]]
BLOCK = 32  # plans whose hours are passed on together: few enough to stay in the processor's cache


class Hourly(Protocol):
    """Runs the simulations that give another's `hourly_inputs`, for one building."""

    def __call__(self, totals: Mapping[str, Floats], names: Sequence[str]) -> Iterator[tuple[slice, dict[str, Floats]]]:
        """For each block of 32 plans: its place among the totals, and by name an array [hour, plan].

        The next block may overwrite the arrays. A series that nothing gives is left out. Totals that do not fill the
        last block are filled up with their last plan.
        """

    @property
    def baseline(self) -> Mapping[str, Floats]:
        """The totals of the plan that keeps everything, each as an array of one entry."""

    def of(self, building: str) -> "Hourly":
        """In a plant's simulation: the same for a building that it serves, whose totals have plain names."""


@frozen
class Simulation:
    """A model that turns a building's totals into responses.

    `inputs` are names of quantities and `outputs` names of responses. A name that ends in * stands for all
    that begin so. An input may also be another simulation's response, named in full.
    `prepare(building)` returns a function of (totals, wanted). It gets one array per input, with an entry per plan,
    and returns such an array for each wanted output. It must give the same answer every time, and accept totals that
    lie between those of real plans.

    With `for_plants`, the call is `prepare(plant, *buildings_served)`, and the totals are those of the
    buildings, named "BUILDING/QUANTITY". Its responses must not be negative.
    A simulation that `replaces` takes the place of another plugin's simulation of the same name. One that
    `gives_way` is dropped if another plugin has its name.

    Set `smooth` if every response is continuous and bends gently: kinks as in max(0, x) may occur, but no step, and
    no narrow dip or peak. Bounds on plans that were not simulated rest on that, so without it none is claimed.
    Set `reads_carriers` if it uses `building.carriers`.

    `hourly_outputs` name series that it can pass to other simulations. If those are wanted, it returns an array
    [hour, plan] for each, or an iterator of such mappings for 32 plans at a time.
    With `hourly_inputs` its function takes a `Hourly` as a third argument, and its totals include the inputs of the
    simulations behind those series. Plans then come in multiples of 32, of which the last may be repeats.
    """

    name: str
    inputs: tuple[str, ...] = field(converter=tuple[str, ...])
    outputs: tuple[str, ...] = field(converter=tuple[str, ...])
    prepare: Callable[..., Callable[..., Any]]
    for_plants: bool = field(default=False, kw_only=True)
    replaces: bool = field(default=False, kw_only=True)
    smooth: bool = field(default=False, kw_only=True)
    reads_carriers: bool = field(default=False, kw_only=True)
    hourly_inputs: tuple[str, ...] = field(default=(), kw_only=True, converter=tuple[str, ...])
    hourly_outputs: tuple[str, ...] = field(default=(), kw_only=True, converter=tuple[str, ...])
    gives_way: bool = field(default=False, kw_only=True)

    def takes(self, quantity: str) -> bool:
        return pattern_of(quantity, self.inputs) is not None

    def gives(self, response: str, building: Building) -> bool:
        return self.for_plants == bool(building.serves) and pattern_of(response, self.outputs) is not None


@functools.lru_cache(maxsize=16384)
def pattern_of(name: str, patterns: tuple[str, ...]) -> str | None:
    """The first that matches."""
    return next((p for p in patterns if (name.startswith(p[:-1]) if p.endswith("*") else name == p)), None)
