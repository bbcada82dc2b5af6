"""Runs a plugin's simulation for one building on batches of totals."""

import contextlib
import functools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats, Ints, distinct_rows
from retrofront.errors import DataError, mistake
from retrofront.evaluation.hourly import Caller
from retrofront.evaluation.sums import Additive, Term
from retrofront.plugins.records import Building
from retrofront.plugins.simulations import BLOCK, Simulation, pattern_of
from retrofront.study.model import Study

_FEW_PLANS = 256


@frozen(eq=False)
class Feed:
    """A term that adds to a simulation's inputs: the response `name` of `responder` or, with none, a switch.

    `weights` and `totals` are columns of the totals: how much of it each input gets, and what it depends on.
    """

    name: str
    responder: "Responder | None"
    weights: Ints
    totals: Ints

    def added(self, totals: Floats) -> Floats:
        """As [plan, input]. It is worked out only for the plans in which it has a weight."""
        added = totals[:, self.weights]
        if len(fed := np.flatnonzero(added.any(axis=1))):
            own = totals[np.ix_(fed, self.totals)]
            added[fed] *= own > 0 if self.responder is None else self.responder(own, [self.name])
        return added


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
    def behind(self) -> tuple[Simulation, ...]:
        """The simulation, and those whose hourly series it reads."""
        return self.study.registry.series.behind(self.simulation)

    @property
    def unsmooth(self) -> frozenset[str]:
        """The simulations behind its responses that cannot be taken as smooth. A switch is a step in any."""
        names = {each.name for each in self.behind if not each.smooth}
        for feed in self.feeds:
            names |= feed.responder.unsmooth if feed.responder else {self.simulation.name}
        return frozenset(names)

    @property
    def kinds(self) -> list[str]:
        """For each total, the name or pattern among the simulations' inputs that it comes under."""
        names = (name.split("/", 1)[1] if self.building.serves else name for name in self.inputs)
        patterns = tuple(pattern for each in self.behind for pattern in each.inputs)
        kinds = dict(enumerate(pattern_of(name, patterns) or name for name in names))
        for feed in self.feeds:
            upstream = feed.responder.kinds if feed.responder else [feed.name]
            kinds = dict.fromkeys(feed.weights.tolist(), feed.name) | kinds
            kinds = dict(zip(feed.totals.tolist(), upstream, strict=True)) | kinds
        return [kinds[total] for total in range(len(kinds))]

    def __call__(self, totals: Floats, wanted: Sequence[str]) -> Floats:
        """From [plan, total] to [plan, wanted response]. Equal rows are simulated once."""
        first, inverse = _distinct_among_few(totals) if len(totals) <= _FEW_PLANS else distinct_rows(totals)
        with self._naming_the_building():
            return self._caller.responses(self._inputs(totals[first]), len(first), wanted)[inverse]

    def series(self, totals: Floats, wanted: Sequence[str]) -> dict[str, Floats]:
        """For one plan's totals, as [1, total]: each wanted series, by hour."""
        inputs = {name: each.repeat(BLOCK) for name, each in self._inputs(totals).items()}
        with self._naming_the_building():
            block = next(self._caller.series(inputs, BLOCK, wanted))
        return {name: array[:, 0].copy() for name, array in block.items()}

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

    @contextlib.contextmanager
    def _naming_the_building(self) -> Iterator[None]:
        try:
            yield
        except DataError as error:
            raise mistake(self.study.path, f"buildings[{self.building.id}]", str(error)) from error

    def _inputs(self, totals: Floats) -> dict[str, Floats]:
        """From [plan, total] to an array for each input, with what the feeds add."""
        inputs = sum((feed.added(totals) for feed in self.feeds), totals[:, : len(self.inputs)])
        return dict(zip(self.inputs, np.ascontiguousarray(inputs.T), strict=True))

    def _baseline(self) -> dict[str, Floats]:
        today = self.totals[0]
        return self._inputs(sum((table[:1] for table in today.tables.values()), today.constant[None]))

    @functools.cached_property
    def _caller(self) -> Caller:
        return Caller(self.study, self.building, self.simulation, self._baseline)


def _distinct_among_few(rows: Floats) -> tuple[Ints, Ints]:
    """As `distinct_rows`, whose array operations take longer to start than a dictionary does to finish."""
    places: dict[bytes, int] = {}
    inverse = np.array([places.setdefault(row.tobytes(), len(places)) for row in rows], np.int64)
    return np.maximum.accumulate(inverse).searchsorted(np.arange(len(places))), inverse
