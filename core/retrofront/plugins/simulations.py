"""Simulations: responses that are not sums over the parts."""

from collections.abc import Callable, Mapping, Sequence

from attrs import field, frozen

from retrofront.arrays import Floats
from retrofront.plugins.records import Building

Simulator = Callable[[Mapping[str, Floats], Sequence[str]], Mapping[str, Floats]]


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
    A simulation that `replaces` takes the place of another plugin's simulation of the same name.

    Set `smooth` if every response is continuous and bends gently: kinks as in max(0, x) may occur, but no step, and
    no narrow dip or peak. Bounds on plans that were not simulated rest on that, so without it none is claimed.
    Set `reads_carriers` if it uses `building.carriers`.
    """

    name: str
    inputs: tuple[str, ...] = field(converter=tuple[str, ...])
    outputs: tuple[str, ...] = field(converter=tuple[str, ...])
    prepare: Callable[..., Simulator]
    for_plants: bool = field(default=False, kw_only=True)
    replaces: bool = field(default=False, kw_only=True)
    smooth: bool = field(default=False, kw_only=True)
    reads_carriers: bool = field(default=False, kw_only=True)

    def takes(self, quantity: str) -> bool:
        return pattern_of(quantity, self.inputs) is not None

    def gives(self, response: str, building: Building) -> bool:
        return self.for_plants == bool(building.serves) and pattern_of(response, self.outputs) is not None


def pattern_of(name: str, patterns: tuple[str, ...]) -> str | None:
    """The first that matches."""
    return next((p for p in patterns if (name.startswith(p[:-1]) if p.endswith("*") else name == p)), None)
