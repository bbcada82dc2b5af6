"""The choices of some buildings, and everything that can be computed from them."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats, Ints
from retrofront.errors import PluginError
from retrofront.evaluation.responses import Responder
from retrofront.evaluation.sums import Additive, Figures, Term
from retrofront.expressions.algebra import Linear
from retrofront.expressions.inventory import Amounts, Factor, building_amounts, space_amounts
from retrofront.expressions.timeline import Timeline, new_part, old_part
from retrofront.plugins.records import KEEP, Building, Option, Space
from retrofront.plugins.simulations import Simulation
from retrofront.study.model import Study


@frozen(eq=False)
class Decision:
    """A space and its choices. Choice 0 keeps it. The others are each option in each year of work."""

    member: Building
    space: Space
    options: tuple[Option, ...]
    work_years: tuple[int, ...]

    @property
    def size(self) -> int:
        return 1 + len(self.options) * len(self.work_years)

    @property
    def parts(self) -> Ints:
        """For each choice: 0 for the kept part, or the option's number from 1."""
        return (np.arange(self.size) - 1) // len(self.work_years) + 1

    def choice(self, option: str, year: int) -> int:
        if option == KEEP:
            return 0
        index = [each.id for each in self.options].index(option)
        return 1 + index * len(self.work_years) + self.work_years.index(year)

    def meaning(self, choice: int) -> tuple[str, int | None]:
        """The option's id and its year."""
        if choice == 0:
            return KEEP, None
        index, stage = divmod(choice - 1, len(self.work_years))
        return self.options[index].id, self.work_years[stage]


class Problem:
    """The decisions of `members`, and of the plants and buildings that their figures depend on.

    `offered` narrows the options of each space, which makes a problem for known plans cheap to build.
    """

    def __init__(
        self,
        study: Study,
        members: Sequence[Building],
        offered: Callable[[Building, Space], tuple[Option, ...]] = lambda member, space: space.options,
    ) -> None:
        self.study, self.members = study, tuple(members)
        self.timeline = Timeline.of(study.years, study.work_years)
        needed = {m.id for m in members} | {m.plant.id for m in members if m.plant}
        needed |= {served for member in members for served in member.serves}
        self._by_id = {member.id: member for member in study.members if member.id in needed}
        self.decisions = [
            Decision(member, space, offered(member, space), study.work_years)
            for member in self._by_id.values()
            for space in member.spaces
        ]
        self.domains: list[Ints] = [np.arange(int(d.space["must_replace"]), d.size) for d in self.decisions]
        self.spaces_of: dict[str, list[int]] = {name: [] for name in self._by_id}
        for index, decision in enumerate(self.decisions):
            self.spaces_of[decision.member.id].append(index)
        self._amounts: dict[tuple[str, int | str], Amounts] = {}
        self._timings: dict[tuple[str, int], tuple[Floats, Floats]] = {}
        self._responders: dict[tuple[str, str, str], Responder] = {}

    @property
    def baseline(self) -> Ints:
        return np.zeros((1, len(self.decisions)), np.int64)

    def quantity_names(self, member: Building, scenario: str = "") -> list[str]:
        sources: list[int | str] = [member.id, *self.spaces_of[member.id]]
        return sorted({name for source in sources for name in self._amounts_of(scenario, source)})

    def figures(self, expressions: Sequence[Linear], members: Iterable[Building], constants: bool) -> Figures:
        """The expressions, summed over `members`. Their bare constants count only if asked for."""
        width = len(expressions)
        groups: dict[tuple[str, bool, str], Floats] = {}
        for column, expression in enumerate(expressions):
            for atom, weight in expression.terms.items():
                if atom[:3] not in groups:
                    groups[atom[:3]] = np.zeros((self.timeline.slots, width))
                groups[atom[:3]][atom.slot, column] = weight
        of_plan, of_baseline = Figures(Additive.zero(width)), Figures(Additive.zero(width))
        for member in members:
            for (scenario, baseline, name), by_slot in groups.items():
                self._enter(of_baseline if baseline else of_plan, scenario, member, name, by_slot)
        of_plan.plain.constant += of_baseline(self.baseline, self.terms(self.baseline, [of_baseline]))[0]
        if constants:
            of_plan.plain.constant += [expression.constant for expression in expressions]
        of_plan.weights = {term: weight for term, weight in of_plan.weights.items() if not weight.is_zero()}
        return of_plan

    def terms(self, plans: Ints, users: Sequence[Figures]) -> dict[Term, Floats]:
        """Every term of these figures, simulated for the plans in which it has a weight, and 0 in others."""
        values: dict[Term, Floats] = {}
        batches: dict[Responder, dict[int, list[Term]]] = {}
        for term in dict.fromkeys(term for figures in users for term in figures.weights):
            if term.any:
                values[term] = (self.switch(term)(plans)[:, 0] > 0).astype(float)
            else:
                values[term] = np.zeros(len(plans))
                batches.setdefault(self.responder(term), {}).setdefault(term.period, []).append(term)
        for responder, by_period in batches.items():
            totals = {period: responder.inputs[period](plans) for period in by_period}
            # Responses that count in the same plans are asked for together, in all periods at once.
            rows: dict[str, dict[Term, Ints]] = {}
            for term in (term for terms in by_period.values() for term in terms):
                rows.setdefault(term.name, {})[term] = _rows_weighted(term, plans, users)
            together: dict[tuple[tuple[int, bytes], ...], list[str]] = {}
            for name, used in rows.items():
                together.setdefault(tuple((t.period, r.tobytes()) for t, r in used.items()), []).append(name)
            for names in together.values():
                inputs = np.concatenate([totals[term.period][r] for term, r in rows[names[0]].items()])
                for name, column in zip(names, responder(inputs, names).T if len(inputs) else (), strict=False):
                    for term, used_rows in rows[name].items():
                        values[term][used_rows], column = column[: len(used_rows)], column[len(used_rows) :]
        return values

    def switch(self, term: Term) -> Additive:
        """The total that an IfAny term depends on."""
        return self._totals(term.scenario, [(self._by_id[term.member], term.name)], term.period)

    def responder(self, term: Term) -> Responder:
        member = self._version(term.scenario, term.member)
        simulation = self._simulation(member, term.name)
        assert simulation is not None
        key = (term.scenario, member.id, simulation.name)
        if key not in self._responders:
            sources = [self._by_id[name] for name in member.serves or (member.id,)]
            inputs = [(s, n) for s in sources for n in self.quantity_names(s, term.scenario) if simulation.takes(n)]
            names = tuple(f"{source.id}/{name}" if member.serves else name for source, name in inputs)
            totals = tuple(self._totals(term.scenario, inputs, p) for p in range(self.timeline.periods))
            self._responders[key] = Responder(self._study(term.scenario), member, simulation, names, totals, [])
        return self._responders[key]

    def _totals(self, scenario: str, inputs: Sequence[tuple[Building, str]], period: int) -> Additive:
        totals = Figures(Additive.zero(len(inputs)))
        for column, (member, name) in enumerate(inputs):
            by_slot = np.zeros((self.timeline.slots, len(inputs)))
            by_slot[period, column] = 1
            self._enter(totals, scenario, member, name, by_slot, plain_only=True)
        return totals.plain

    def _enter(
        self,
        into: Figures,
        scenario: str,
        member: Building,
        name: str,
        by_slot: Floats,
        plain_only: bool = False,
    ) -> None:
        """Add a member's quantity or response `name`, with a weight for each slot and column."""
        periods = range(self.timeline.periods)

        def term(factor: Factor, period: int) -> Additive:
            if not factor.any and self._simulation(member, factor.name) is None:
                if member.serves:  # a plant need not add anything to its buildings' responses
                    return Additive.zero(into.width)
                raise PluginError(f"'{name}' is given per unit of '{factor.name}', which no simulation gives.")
            return into.weight(Term(member.id, factor.name, period, factor.any, self._shared(scenario, member)))

        own = dict(self._amounts_of(scenario, member.id).get(name, {}))
        if not member.serves and self._simulation(member, name) is not None:
            own[Factor(name)] = np.ones(1)
        for factor, amount in own.items():
            for period in periods if amount[0] and (factor is None or not plain_only) else ():
                target = into.plain if factor is None else term(factor, period)
                target.constant += amount[0] * by_slot[period]
        from_plant = self.spaces_of[member.plant.id] if member.plant and not plain_only else []
        for space in (*self.spaces_of[member.id], *from_plant):
            for factor, amount in self._amounts_of(scenario, space).get(name, {}).items():
                if (space in from_plant and (factor is None or factor.any)) or not amount.any():
                    continue
                new, old = self._timing(scenario, space)
                new, old = amount[self.decisions[space].parts, None] * new, amount[0] * old
                if factor is None:
                    into.plain.add(space, (new + old) @ by_slot)
                for period in periods if factor is not None and not plain_only else ():
                    sized = self._sized_in(space, period)
                    table = (new * sized + old * sized[0]) @ by_slot
                    assert factor is not None
                    if (table == table[0]).all():
                        term(factor, period).constant += table[0]
                    else:
                        term(factor, period).add(space, table)

    def _sized_in(self, space: int, period: int) -> Floats:
        """Which slots of each choice use a response of `period`. A purchase is sized when first made."""
        decision, timeline = self.decisions[space], self.timeline
        installed = [0] + [timeline.period_after(year) for year in decision.work_years] * len(decision.options)
        mask = np.zeros((decision.size, timeline.slots))
        mask[:, period] = 1
        mask[np.array(installed) == period, timeline.periods :] = 1
        return mask

    def _timing(self, scenario: str, index: int) -> tuple[Floats, Floats]:
        """For each choice and slot, how much the new part counts, and how much the old one."""
        if (scenario, index) not in self._timings:
            space, options = self._versions(scenario, index)
            life = (space.get("remaining_life"), space.get("lifetime", 1))
            choices = [(option["lifetime"], year) for option in options for year in self.study.work_years]
            new = [np.zeros(self.timeline.slots), *(new_part(self.timeline, y, n) for n, y in choices)]
            old = [old_part(self.timeline, year, *life) for year in (None, *self.study.work_years)]
            self._timings[scenario, index] = np.array(new), np.array(old[:1] + old[1:] * len(options))
        return self._timings[scenario, index]

    def _amounts_of(self, scenario: str, source: int | str) -> Amounts:
        """The amounts of a space, by its index, or of a member itself, by its id."""
        if (scenario, source) not in self._amounts:
            study = self._study(scenario)
            if isinstance(source, str):
                amounts = building_amounts(study, self._version(scenario, source))
            else:
                member = self._version(scenario, self.decisions[source].member.id)
                amounts = space_amounts(study, member, *self._versions(scenario, source))
            self._amounts[scenario, source] = amounts
        return self._amounts[scenario, source]

    def _simulation(self, member: Building, response: str) -> Simulation | None:
        return next((s for s in self.study.registry.simulations.values() if s.gives(response, member)), None)

    def _study(self, scenario: str) -> Study:
        return self.study.scenarios[scenario] if scenario else self.study

    def _version(self, scenario: str, member: str) -> Building:
        """A member as it is in a scenario."""
        return self._study(scenario).member(member)

    def _versions(self, scenario: str, index: int) -> tuple[Space, tuple[Option, ...]]:
        decision = self.decisions[index]
        if not scenario:
            return decision.space, decision.options
        space = self._version(scenario, decision.member.id).spaces[decision.member.spaces.index(decision.space)]
        offered = {option.id for option in decision.options}
        return space, tuple(option for option in space.options if option.id in offered)

    def _shared(self, scenario: str, member: Building) -> str:
        """A scenario with the study's own weather shares its simulations."""
        involved = (member.id, *member.serves, *([member.plant.id] if member.plant else ()))
        same = all(self._version(scenario, name).weather is self._by_id[name].weather for name in involved)
        return "" if same else scenario


def _rows_weighted(term: Term, plans: Ints, users: Sequence[Figures]) -> Ints:
    used = np.zeros(len(plans), bool)
    for weight in (figures.weights[term] for figures in users if term in figures.weights):
        used |= weight.constant.any()
        for space, table in weight.tables.items():
            used |= np.take(table.any(axis=1), plans[:, space])
    return np.flatnonzero(used)
