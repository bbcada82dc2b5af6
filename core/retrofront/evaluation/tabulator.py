"""Turns expressions into tables over the choices of some buildings, and finds the terms in them."""

import collections
import hashlib
import itertools
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from retrofront.arrays import Flags, Floats, Ints
from retrofront.errors import PluginError
from retrofront.evaluation.decisions import Decision
from retrofront.evaluation.responses import Feed, Responder
from retrofront.evaluation.sums import Additive, Sums, Term, side_by_side
from retrofront.expressions.algebra import Among, Atom, Linear
from retrofront.expressions.inventory import Amounts, Factor, Inventory
from retrofront.expressions.timeline import Timeline, new_part, old_part
from retrofront.plugins.records import Building, Option, Space
from retrofront.plugins.simulations import Simulation, pattern_of

_SAME_PERIOD = -1


class Tabulator:
    """Its `decisions` are those of `members`, and of the plants and buildings that their sums depend on.

    `offered` narrows the options of each space, which makes the tables for a few known plans cheap.
    """

    def __init__(
        self,
        inventory: Inventory,
        members: Sequence[Building],
        offered: Callable[[Building, Space], tuple[Option, ...]] = lambda member, space: space.options,
    ) -> None:
        self.study = study = inventory.study
        self.members, self._inventory = tuple(members), inventory
        self.timeline = Timeline.of(study.years, study.work_years)
        needed = {member.id for member in members} | {member.plant.id for member in members if member.plant}
        needed |= {served for member in members for served in member.serves}
        self.decisions: list[Decision] = []
        self.spaces_of: dict[str, range] = {}  # the numbers of each member's decisions
        for member in (member for member in study.members if member.id in needed):
            self.spaces_of[member.id] = range(len(self.decisions), len(self.decisions) + len(member.spaces))
            self.decisions += [
                Decision(member, each, offered(member, each), study.work_years) for each in member.spaces
            ]
        self._amounts: dict[tuple[str, int], Amounts] = {}
        self._timings: dict[int, tuple[Floats, Floats]] = {}
        self._givers: dict[tuple[str, str], Simulation | None] = {}
        self._responders: dict[tuple[str, str, str], Responder | None] = {}  # None while it is being made
        self._added_switches: dict[Term, Additive] = {}

    @property
    def baseline(self) -> Ints:
        return np.zeros((1, len(self.decisions)), np.int64)

    def tabulate(self, expressions: Sequence[Linear], members: Iterable[Building], constants: bool) -> Sums:
        """Expressions with no pieces, summed over `members`. Their bare constants count only if asked for."""
        width = len(expressions)
        # By member, where None is any, and by total, with its slot set to 0: a weight by [slot, expression].
        by_slots: dict[str | None, dict[Atom, Floats]] = collections.defaultdict(dict)
        for column, expression in enumerate(expressions):
            for atom, weight in expression.terms.items():
                assert isinstance(atom, Atom)
                total = Atom(atom.scenario, atom.baseline, atom.name, 0, atom.parts, None, atom.among)
                if total not in (own := by_slots[atom.member]):
                    own[total] = np.zeros((self.timeline.slots, width))
                own[total][atom.slot, column] = weight
        of_plan, of_baseline = Sums(Additive.zero(width)), Sums(Additive.zero(width))
        for member in members:
            for total, by_slot in (*by_slots[None].items(), *by_slots[member.id].items()):
                self._enter(of_baseline if total.baseline else of_plan, member, total, by_slot)
        of_plan.plain.constant += self.evaluate(of_baseline, self.baseline)[0]
        if constants:
            of_plan.plain.constant += [expression.constant for expression in expressions]
        return of_plan.without_idle_terms()

    def evaluate(self, sums: Sums, plans: Ints) -> Floats:
        """As [plan, sum], by simulation."""
        return sums(plans, self.terms(sums, plans))

    def terms(self, sums: Sums, plans: Ints) -> dict[Term, Floats]:
        """Every term of these sums. A response is simulated for the plans in which it has a weight, and else 0."""
        values: dict[Term, Floats] = {}
        needed: dict[Responder, dict[Term, Ints]] = {}
        for term in sums.weights:
            if term.switch:
                values[term] = self.is_on(term, plans)
            else:
                needed.setdefault(self.responder(term), {})[term] = sums.plans_using(term, plans)
        for responder, own in needed.items():
            values |= responder.respond(plans, own)
        return values

    def is_on(self, switch: Term, plans: Ints) -> Floats:
        return (self.totals(switch)(plans)[:, 0] > 0).astype(float)

    def switch_on(self, total: Additive) -> Term:
        """A switch that is on where this total is above 0."""
        entries = [total.constant.tobytes(), *((space, table.tobytes()) for space, table in total.tables.items())]
        term = Term("", hashlib.sha256(repr(entries).encode()).hexdigest(), 0, switch=True)
        self._added_switches[term] = total
        return term

    def totals(self, term: Term) -> Additive:
        """What a term is a function of. A switch has one total, and is on where that is above 0."""
        if term in self._added_switches:
            return self._added_switches[term]
        if term.switch:
            return self._standing(term.scenario, [(self.study.member(term.member), term.name)], term.period).plain
        return self.responder(term).totals[term.period]

    def responder(self, term: Term) -> Responder:
        simulation = self._simulation(self.study.member(term.member), term.name)
        assert simulation is not None
        key = (term.scenario, term.member, simulation.name)
        if key not in self._responders:
            self._responders[key] = None
            self._responders[key] = self._make_responder(term.scenario, self.study.member(term.member), simulation)
        if (responder := self._responders[key]) is None:
            owner = self.study.registry.owner(simulation)
            raise PluginError(f"Plugin '{owner}': the inputs of '{simulation.name}' depend on its own responses.")
        return responder

    def series_today(self, member: Building, name: str) -> Floats | None:
        """An hourly series of the building as it is. None if no simulation gives it."""
        if (giver := self.study.registry.series.giver(name)) is None:
            return None
        responder = self._make_responder("", member, giver)
        return responder.series(responder.totals[0](self.baseline), [name])[name]

    def _make_responder(self, scenario: str, member: Building, simulation: Simulation) -> Responder:
        sources = [self.study.member(name) for name in member.serves or (member.id,)]
        inputs = [(source, name) for source in sources for name in self._inputs_of(scenario, source, simulation)]
        by_period = [self._standing(scenario, inputs, period, simulation) for period in range(self.timeline.periods)]
        blocks = [[sums.plain] for sums in by_period]
        origins, widths = [], [len(inputs)]
        for origin in dict.fromkeys(_origin(term, at) for at, sums in enumerate(by_period) for term in sums.weights):
            width = len(self.totals(origin._replace(period=0)).constant)
            for period, sums in enumerate(by_period):
                term = origin._replace(period=period) if origin.period == _SAME_PERIOD else origin
                if origin.period < period:
                    blocks[period] += [sums.weight(term), self.totals(term)]
                else:  # it lies ahead
                    blocks[period].append(Additive.zero(len(inputs) + width))
            origins.append(origin)
            widths += [len(inputs), width]
        totals, numbers = _without_repeats(tuple(map(side_by_side, blocks)), len(inputs))
        _, *fed = np.split(numbers, np.cumsum(widths)[:-1])
        feeds = tuple(
            Feed(origin.name, None if origin.switch else self.responder(origin), weights, own)
            for origin, weights, own in zip(origins, fed[::2], fed[1::2], strict=True)
        )
        study = self._inventory.in_scenario(scenario).study
        names = tuple(f"{source.id}/{name}" if member.serves else name for source, name in inputs)
        return Responder(study, study.member(member.id), simulation, names, totals, feeds)

    def _inputs_of(self, scenario: str, member: Building, simulation: Simulation) -> list[str]:
        """The member's quantities that a simulation takes, and the responses of others that it names."""
        given = [
            self._own_amounts(scenario, member),
            *(self._amounts_of(scenario, s) for s in self.spaces_of[member.id]),
        ]
        patterns = tuple(name for each in self.study.registry.series.behind(simulation) for name in each.inputs)
        quantities = {name for name in set().union(*given) if pattern_of(name, patterns)}
        named = (name for name in patterns if not name.endswith("*"))
        return sorted(quantities.union(n for n in named if self._simulation(member, n) not in (None, simulation)))

    def _standing(
        self, scenario: str, totals: Sequence[tuple[Building, str]], period: int, taker: Simulation | None = None
    ) -> Sums:
        """A column for each of these names: its sum over what stands in that member in a period."""
        sums = Sums(Additive.zero(len(totals)))
        for column, (member, name) in enumerate(totals):
            by_slot = np.zeros((self.timeline.slots, len(totals)))
            by_slot[period, column] = 1
            self._enter(sums, member, Atom(scenario, False, name, 0), by_slot, taker)
        return sums.without_idle_terms()

    def _enter(
        self, into: Sums, member: Building, total: Atom, by_slot: Floats, taker: Simulation | None = None
    ) -> None:
        """Add a member's share of a total, with a weight by [slot, column]. A `taker` does not get its own response."""
        scenario, name = total.scenario, total.name
        own = dict(self._own_amounts(scenario, member).get(name, {}))
        if not member.serves and self._simulation(member, name) not in (None, taker):
            own[Factor(name)] = np.ones(1)
        for factor, (amount,) in own.items():
            for period in range(self.timeline.periods) if amount else ():
                self._target(into, member, total, factor, period).constant += amount * by_slot[period]
        if not total.parts:
            return
        for space in self.spaces_of[member.id]:
            for factor, amounts in self._amounts_of(scenario, space).get(name, {}).items():
                self._enter_parts(into, member, total, by_slot, space, factor, amounts)
        # What a plant has per unit of a response counts for the response of each building that it serves.
        for space in self.spaces_of[member.plant.id] if member.plant else ():
            for factor, amounts in self._amounts_of(scenario, space).get(name, {}).items():
                if factor is not None and not factor.switch:
                    self._enter_parts(into, member, total, by_slot, space, factor, amounts)

    def _enter_parts(
        self,
        into: Sums,
        member: Building,
        total: Atom,
        by_slot: Floats,
        space: int,
        factor: Factor | None,
        amounts: Floats,
    ) -> None:
        """Add one space's `amounts`, which are by part, each times `factor`."""
        if total.among is not None:
            amounts = amounts * self._are_among(space, total.among)
        if not np.count_nonzero(amounts):
            return
        new, old = self._timing(space)
        new, old = amounts[self.decisions[space].parts, None] * new, amounts[0] * old  # [choice, slot]
        if factor is None:
            into.plain.add(space, (new + old) @ by_slot)
            return
        for period in range(self.timeline.periods):
            sized = self._sized_in(space, period, factor.when_bought)
            table = (new * sized + old * sized[0]) @ by_slot
            target = self._target(into, member, total, factor, period)
            if (table == table[0]).all():
                target.constant += table[0]
            else:
                target.add(space, table)

    def _are_among(self, space: int, among: Among) -> Flags:
        """By part."""
        decision = self.decisions[space]
        options = None if among.options is None else set(among.options)
        flags = np.array([options is None, *(options is None or each.id in options for each in decision.options)])
        return np.asarray(flags & (among.spaces is None or decision.space.id in among.spaces))

    def _target(self, sums: Sums, member: Building, total: Atom, factor: Factor | None, period: int) -> Additive:
        """Where an amount goes: into the plain sums, or into the weight of its factor's term."""
        if factor is None:
            return sums.plain
        if not factor.switch and self._simulation(member, factor.name) is None:
            # A plant need not add anything to its buildings' responses, and it may have some that they lack.
            if member.serves or (member.plant and self._simulation(member.plant, factor.name)):
                return Additive.zero(sums.width)
            why = self.study.registry.why_not_given(factor.name)
            raise PluginError(f"'{total.name}' is given per unit of '{factor.name}', which no simulation gives.{why}")
        scenario = self._simulated_in(total.scenario, member, factor)
        return sums.weight(Term(member.id, factor.name, period, factor.switch, scenario))

    def _sized_in(self, space: int, period: int, when_bought: bool) -> Floats:
        """As [choice, slot]: 1 where a response of `period` is used. A purchase is sized when first made."""
        decision, timeline = self.decisions[space], self.timeline
        installed = [0] + [timeline.period_after(year) for year in decision.work_years] * len(decision.options)
        mask = np.zeros((decision.size, timeline.slots))
        mask[:, period] = not when_bought
        mask[np.array(installed) == period, 0 if when_bought else timeline.periods :] = 1
        return mask

    def _timing(self, index: int) -> tuple[Floats, Floats]:
        """As [choice, slot]: how much the new part counts, and how much the old one."""
        if index not in self._timings:
            decision, timeline = self.decisions[index], self.timeline
            life = (decision.space.get("remaining_life"), decision.space.get("lifetime", 1))
            new, old = [np.zeros(timeline.slots)], [old_part(timeline, None, True, *life)]
            for option, year in itertools.product(decision.options, decision.work_years):
                new.append(new_part(timeline, year, option["lifetime"]))
                old.append(old_part(timeline, year, bool(option["keeps_part"]), *life))
            self._timings[index] = np.array(new), np.array(old)
        return self._timings[index]

    def _own_amounts(self, scenario: str, member: Building) -> Amounts:
        inventory = self._inventory.in_scenario(scenario)
        return inventory.of_member(inventory.study.member(member.id))

    def _amounts_of(self, scenario: str, index: int) -> Amounts:
        if (scenario, index) not in self._amounts:
            inventory, decision = self._inventory.in_scenario(scenario), self.decisions[index]
            member = inventory.study.member(decision.member.id)
            space = member.spaces[index - self.spaces_of[member.id].start]
            self._amounts[scenario, index] = inventory.of_space(member, space, decision.options)
        return self._amounts[scenario, index]

    def _simulation(self, member: Building, response: str) -> Simulation | None:
        if (member.id, response) not in self._givers:
            givers = (each for each in self.study.registry.simulations.values() if each.gives(response, member))
            self._givers[member.id, response] = next(givers, None)
        return self._givers[member.id, response]

    def _simulated_in(self, scenario: str, member: Building, factor: Factor) -> str:
        """A scenario shares the study's term, unless its weather differs or a plugin may read its prices."""
        registry, other = self.study.registry, self._inventory.in_scenario(scenario).study
        involved = (member.id, *member.serves, *([member.plant.id] if member.plant else ()))
        same_weather = all(other.member(name).weather is self.study.member(name).weather for name in involved)
        simulation = None if factor.switch else self._simulation(member, factor.name)
        behind = registry.series.behind(simulation) if simulation else ()
        if not behind or not all(map(registry.is_built_in, behind)) or not same_weather:
            return scenario
        reads_carriers = any(each.reads_carriers for each in behind)
        return scenario if reads_carriers and other.carriers != self.study.carriers else ""


def _origin(term: Term, period: int) -> Term:
    """What feeds a simulation in `period`: a term of the same period, whichever that is, or of one earlier period."""
    return term._replace(period=_SAME_PERIOD) if term.period == period else term


def _without_repeats(by_period: tuple[Additive, ...], kept: int) -> tuple[tuple[Additive, ...], Ints]:
    """Drops each column after the first `kept` that equals an earlier one. Also returns where each column now is.

    A feed mostly depends on the same totals as what it feeds, and every total costs simulations for its slope.
    """
    if len(by_period[0].constant) == kept:
        return by_period, np.arange(kept)
    entries = np.vstack([table for each in by_period for table in (each.constant[None], *each.tables.values())])
    first_like: dict[bytes, int] = {}
    firsts = np.array([first_like.setdefault(column.tobytes(), at) for at, column in enumerate(entries.T)])
    firsts[:kept] = np.arange(kept)
    columns, numbers = np.unique(firsts, return_inverse=True)
    return tuple(each.columns(columns) for each in by_period), numbers
