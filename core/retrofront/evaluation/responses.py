"""Runs a plugin's simulation for one building on batches of totals."""

import functools
from collections.abc import Mapping, Sequence

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats, Ints, distinct_rows
from retrofront.errors import DataError, mistake
from retrofront.evaluation.sums import Additive, Term
from retrofront.plugins.calling import blame
from retrofront.plugins.records import Building
from retrofront.plugins.simulations import Simulation, Simulator, pattern_of
from retrofront.study.model import Study


@frozen(eq=False)
class Feed:
    """A term that adds to a simulation's inputs: the response `name` of `responder` or, with none, a switch.

    Among the totals, `weights` are how much of it each input gets, and `totals` are what it depends on.
    """

    name: str
    responder: "Responder | None"
    weights: slice
    totals: slice

    def value(self, totals: Floats) -> Floats:
        """As [plan, 1]."""
        own = totals[:, self.totals]
        return (own > 0).astype(float) if self.responder is None else self.responder(own, [self.name])


@frozen(eq=False, slots=False)
class Responder:
    """A simulation, prepared for a building. Its responses are a function of the additive `totals[period]`.

    The first totals are the simulation's `inputs`, by name. Any others belong to its `feeds`.
    """

    study: Study
    building: Building
    simulation: Simulation
    inputs: tuple[str, ...]
    totals: tuple[Additive, ...]
    feeds: tuple[Feed, ...] = ()

    @property
    def unsmooth(self) -> frozenset[str]:
        """The simulations behind its responses that cannot be taken as smooth. A switch is a step in any."""
        smooth = self.simulation.smooth and all(feed.responder for feed in self.feeds)
        upstream = (feed.responder.unsmooth for feed in self.feeds if feed.responder)
        return frozenset([] if smooth else [self.simulation.name]).union(*upstream)

    @property
    def kinds(self) -> list[str]:
        """For each total, the name or pattern among the simulations' inputs that it comes under."""
        names = (name.split("/", 1)[1] if self.building.serves else name for name in self.inputs)
        kinds = [pattern_of(name, self.simulation.inputs) or name for name in names]
        for feed in self.feeds:
            kinds += [feed.name] * len(self.inputs) + (feed.responder.kinds if feed.responder else [feed.name])
        return kinds

    def __call__(self, totals: Floats, wanted: Sequence[str]) -> Floats:
        """From [plan, total] to [plan, wanted response]. Equal rows are simulated once."""
        first, inverse = distinct_rows(totals)
        totals = totals[first]
        inputs = totals[:, : len(self.inputs)]
        for feed in self.feeds:
            inputs = inputs + totals[:, feed.weights] * feed.value(totals)
        columns = dict(zip(self.inputs, np.ascontiguousarray(inputs.T), strict=True))
        try:
            with blame(self.study.registry.owner(self.simulation), f"the simulation '{self.simulation.name}'"):
                answers = self._simulator(columns, wanted)
                responses = np.column_stack([np.broadcast_to(answers[name], len(first)) for name in wanted])
                if not np.isfinite(responses).all():
                    raise ValueError(f"a value of {', '.join(wanted)} is NaN or infinite. Return finite numbers")
                if self.simulation.for_plants and responses.min(initial=0) < -1e-9 * (1 + responses.max(initial=0)):
                    raise ValueError(f"a plant's {', '.join(wanted)} is negative, and the bounds need it not to be")
        except DataError as error:
            raise mistake(self.study.path, f"buildings[{self.building.id}]", str(error)) from error
        return responses.astype(float)[inverse]

    def respond(self, plans: Ints, needed: Mapping[Term, Ints]) -> dict[Term, Floats]:
        """Each term for all plans: simulated for those whose numbers `needed` gives, and 0 for the others."""
        totals = {period: self.totals[period](plans) for period in {term.period for term in needed}}
        by_name: dict[str, list[Term]] = {}
        for term in needed:
            by_name.setdefault(term.name, []).append(term)
        # Responses that are needed for the same plans in the same periods are simulated in one call.
        calls: dict[tuple[tuple[int, bytes], ...], list[str]] = {}
        for name, terms in by_name.items():
            calls.setdefault(tuple((term.period, needed[term].tobytes()) for term in terms), []).append(name)
        values = {term: np.zeros(len(plans)) for term in needed}
        for names in calls.values():
            batches = [totals[term.period][needed[term]] for term in by_name[names[0]]]
            if any(map(len, batches)):
                ends = np.cumsum([len(batch) for batch in batches])
                for name, column in zip(names, self(np.concatenate(batches), names).T, strict=True):
                    for term, own in zip(by_name[name], np.split(column, ends[:-1]), strict=True):
                        values[term][needed[term]] = own
        return values

    @functools.cached_property
    def _simulator(self) -> Simulator:
        served = [each for each in self.study.buildings if each.id in self.building.serves]
        return self.simulation.prepare(self.building, *served)
