"""Runs a plugin's simulation for one building on batches of totals."""

from collections.abc import Sequence

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats, distinct_rows
from retrofront.errors import DataError, mistake
from retrofront.evaluation.sums import Additive
from retrofront.plugins.records import Building
from retrofront.plugins.registry import blame
from retrofront.plugins.simulations import Simulation, Simulator
from retrofront.study.model import Study


@frozen(eq=False)
class Responder:
    """A simulation, prepared for a building. `inputs[period]` gives its totals, a column for each name."""

    study: Study
    building: Building
    simulation: Simulation
    names: tuple[str, ...]
    inputs: tuple[Additive, ...]
    _simulator: list[Simulator]

    def __call__(self, totals: Floats, wanted: Sequence[str]) -> Floats:
        """A column for each wanted response. Equal rows are simulated once."""
        first, inverse = distinct_rows(totals)
        columns = dict(zip(self.names, np.ascontiguousarray(totals[first].T), strict=True))
        owner = self.study.registry.owner(self.simulation)
        try:
            with blame(owner, f"the simulation '{self.simulation.name}'"):
                answers = self._prepared()(columns, wanted)
                responses = np.column_stack([np.broadcast_to(answers[n], len(first)) for n in wanted])
                if not np.isfinite(responses).all():
                    raise ValueError(f"a value of {', '.join(wanted)} is NaN or infinite. Return finite numbers")
        except DataError as error:
            raise mistake(self.study.path, f"buildings[{self.building.id}]", str(error)) from error
        return responses.astype(float)[inverse]

    def _prepared(self) -> Simulator:
        if not self._simulator:
            served = [each for each in self.study.buildings if each.id in self.building.serves]
            self._simulator.append(self.simulation.prepare(self.building, *served))
        return self._simulator[0]
