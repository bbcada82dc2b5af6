"""The search of a portfolio: a pool of plans for each unit, then their best sums, each with a bound."""

import functools
import itertools
import math
from collections.abc import Sequence

import numpy as np
from attrs import evolve

from retrofront.arrays import Floats
from retrofront.evaluation.appraisal import Plans
from retrofront.expressions.formulas import Formulas
from retrofront.expressions.question import Brief
from retrofront.pareto.dominance import nondominated, normalised
from retrofront.pareto.grid import Point, even_levels, grid_choice
from retrofront.pareto.merge import Criteria, merge, plain_columns, thin
from retrofront.results.proof import MEASURED_SLOPES, MEASURED_TANGENTS, RANGES, Proof, relative_gap
from retrofront.search.portfolio.bounds import Bounds
from retrofront.search.portfolio.master import Master
from retrofront.search.portfolio.plants import PlantShare
from retrofront.search.portfolio.pools import Job, Pool
from retrofront.search.portfolio.selections import Selection
from retrofront.search.portfolio.sweep import Sweep
from retrofront.search.portfolio.units import Site, Splitter, Unit, key_rows
from retrofront.search.portfolio.workers import Workers
from retrofront.search.run import Found, Run
from retrofront.study.model import COMPLETE, Grid

_PRICING_ROUNDS = 5
_PRICED_CELLS = 36
_COMPLETE_CELLS = 400
_MOST_SUMS = 6_000_000  # in one step of an exact merge
_MOST_TIED = 3000  # sums whose plants are simulated
_METHOD = "decomposition by building"


class PortfolioSearch:
    """After `run`, or when it is cut short, `outcome` gives what was found."""

    def __init__(self, formulas: Formulas, brief: Brief, sites: list[Site], grid: Grid, run: Run) -> None:
        self._study, self._brief, self._sites, self._grid, self._run = formulas.study, brief, sites, grid, run
        self._quantities = formulas.quantities
        self._parts = tuple(part for each in (*brief.aims, *brief.shared_conditions) for part in each.formula.parts)  # type: ignore[attr-defined]
        self._keys = key_rows(brief)
        self._plants = {s.plant.id: PlantShare(self._study, s.plant, self._parts) for s in sites if s.plant}
        self._units: list[list[list[Unit]]] = []  # by site, case and group
        self._pools: dict[Unit, Pool] = {}
        self._points: list[Point[Selection]] = []
        self._bounds: list[float] = []
        self._found: Found | None = None

    def run(self) -> None:
        splitter, study = Splitter(self._study, self._brief), self._study
        for site in self._sites:
            groups = [(splitter.study(group), tuple(map(str, splitter.conditions(group)))) for group in site.groups]
            self._units.append(
                [
                    [Unit(own, case, self._parts, self._keys, texts, self._quantities) for own, texts in groups]
                    for case in site.cases
                ]
            )
        units = [unit for site in self._units for case in site for unit in case]
        digests = {unit: unit.digest(study.registry.digest) for unit in units}
        with Workers(self._run, study.registry.digest) as workers:
            pools = workers.do([Job(unit) for unit in units], list(digests.values()), "Searching each building")
            self._pools = dict(zip(units, pools, strict=True))
            if not self._drop_impossible_cases() or self._merge_exactly():
                return
            bounds = Bounds(self._keys, all(plant.only_harms(self._keys) for plant in self._plants.values()))
            used = (unit for site in self._units for case in site for unit in case)
            unproven = {unit: digests[unit] for unit in used if not self._pools[unit].proof}
            for number in range(1, _PRICING_ROUNDS + 1) if unproven else ():
                step, levels = (
                    f"Pricing, round {number} of {_PRICING_ROUNDS}",
                    self._levels(_PRICED_CELLS, _PRICED_CELLS),
                )
                weights = self._sweep().prices(levels, functools.partial(self._run.step, step))
                bounds.add(weights, self._price(workers, unproven, weights, step))
            sweep = self._sweep()
            report = functools.partial(self._run.step, "Combining the buildings")
            for point in sweep.answers(self._levels(_COMPLETE_CELLS), report):
                self._points.append(point)
            if unproven and len(weights := sweep.bound_prices(self._points)):
                bounds.add(weights, self._price(workers, unproven, weights, "Bounding the plans"))
        for point in self._points:
            self._run.step("Bounding the plans", len(self._bounds) / len(self._points))
            self._bounds.append(sweep.bound(point, functools.partial(bounds.floor, sweep.master)))

    def outcome(self) -> Found:
        if self._found is not None:
            return self._found
        if not self._points:
            return Found({}, Proof("unproven", _METHOD))
        values, bounds = np.array([point.values for point in self._points]), np.full(len(self._points), -np.inf)
        bounds[: len(self._bounds)] = self._bounds
        plans = self._plans([point.solution for point in self._points])
        proof = self._within_gap(values, bounds)
        if self._grid == COMPLETE and (levels := self._levels(_COMPLETE_CELLS)):
            proof = evolve(proof, thinned=1 / (levels[0] - 1))
        return Found(plans, proof, bounds)

    def _levels(self, complete: int, most: float = math.inf) -> tuple[int, ...]:
        """The run's grid, or one of `complete` cells. An even one takes its place if it has over `most`."""
        if self._grid != COMPLETE and math.prod(self._grid) <= most:
            return self._grid
        return even_levels(min(complete, most), len(self._brief.aims))

    def _assumes(self) -> str | None:
        return (MEASURED_TANGENTS, MEASURED_SLOPES, None)[min(pool.proof for pool in self._pools.values())]

    def _drop_impossible_cases(self) -> bool:
        """Returns whether each site has a case left in which all its units have a plan."""
        for site in self._units:
            empty = [next((unit for unit in case if not len(self._pools[unit].plans)), None) for case in site]
            if all(empty):
                suspects = {building.id for unit in empty if unit for building in unit.study.members}
                self._found = Found({}, Proof("unproven", _METHOD), suspects=tuple(suspects))
                return False
            site[:] = [case for case, unit in zip(site, empty, strict=True) if unit is None]
        return True

    def _tables(self) -> list[list[list[Floats]]]:
        """The parts of each pool by site and case, with the plant's own as a last pool of one plan."""
        return [
            [
                [
                    *(self._pools[unit].parts for unit in case),
                    *([self._plants[site.plant.id].fixed(case[0].case)] if site.plant else []),
                ]
                for case in cases
            ]
            for site, cases in zip(self._sites, self._units, strict=True)
        ]

    def _sweep(self) -> Sweep:
        self._master = Master(self._tables(), np.array([part.constant for part in self._parts]), self._run)

        def excess(selection: Selection) -> Floats:
            tied = [plant for plant in self._plants.values() if not plant.separates]
            plans = self._plans([selection]) if tied else {}
            return sum((plant.excess(plans)[0] for plant in tied), np.zeros(len(self._parts)))

        return Sweep(self._master, self._brief, excess)

    def _price(self, workers: Workers, digests: dict[Unit, str], weights: Floats, step: str) -> Floats:
        """Column generation: add the units' best plans under these weights. Returns the portfolio's floor for each."""
        pools = self._pools
        jobs = [
            Job(unit, weights, pools[unit].plans[(pools[unit].parts @ weights.T).argmin(axis=0)]) for unit in digests
        ]
        for unit, pool in zip(digests, workers.do(jobs, list(digests.values()), step), strict=True):
            pools[unit] = pools[unit].joined(pool)

        def floor(unit: Unit | None, parts: Floats) -> Floats:
            return pools[unit].floors if unit and unit in digests else np.asarray((parts @ weights.T).min(axis=0))

        total: Floats = weights @ np.array([part.constant for part in self._parts])
        for cases, site in zip(self._units, self._tables(), strict=True):
            own = [
                sum(itertools.starmap(floor, itertools.zip_longest(*each))) for each in zip(cases, site, strict=True)
            ]
            total = total + np.array(own).min(axis=0)
        return total

    def _merge_exactly(self) -> bool:
        """The whole front, if the pools are small enough to sum in every way that matters."""
        asked = [each.formula for each in self._brief.aims] + [each.formula for each in self._brief.shared_conditions]
        proven = all(pool.proof for pool in self._pools.values()) and all(formula.is_monotone for formula in asked)
        if not proven or not all(plant.only_harms(self._keys) for plant in self._plants.values()):
            return False
        sweep = self._sweep()
        if (selections := self._all_sums(sweep.master)) is None:
            return False
        totals = np.array([selection.total[:-1] for selection in selections])
        lowest, excess = sweep.values(totals)
        best = np.flatnonzero(excess == 0)
        best = best[nondominated(lowest[best])]
        lowest, values = lowest[best], lowest[best]
        proof = Proof("complete" if self._grid == COMPLETE else "optimal", _METHOD, 0.0, None, self._assumes())
        if tied := [plant for plant in self._plants.values() if not plant.separates and len(best)]:
            # The sums leave out the plants' excess, so they are bounds, and the true values are a little worse.
            best = best[thin(normalised(values), _MOST_TIED)[0]]
            plans = self._plans([selections[at] for at in best])
            values, excess = sweep.values(totals[best] + sum(plant.excess(plans) for plant in tied))
            if not len(kept := np.flatnonzero(excess == 0)):
                return False
            kept = kept[nondominated(values[kept])]
            best, values = best[kept], values[kept]
        if not len(best):
            self._found = Found({}, proof)
            return True
        if self._grid == COMPLETE:
            kept, slack = thin(normalised(values), self._run.settings.search["max_plans"])
        else:
            kept, slack = grid_choice(values, self._grid), 0.0
        values = values[kept]
        bounds = np.array([lowest[(lowest[:, 1:] <= each[1:]).all(axis=1), 0].min(initial=each[0]) for each in values])
        if tied:
            proof = (
                self._within_gap(values, bounds) if (values[:, 0] > bounds).any() else evolve(proof, claim="optimal")
            )
        elif slack:
            proof = evolve(proof, claim="within_gap", gap=slack, gap_of=RANGES)
        self._found = Found(self._plans([selections[at] for at in best[kept]]), evolve(proof, thinned=slack), bounds)
        return True

    def _all_sums(self, master: Master) -> list[Selection] | None:
        """The selections that no other with the same cases beats, or None if there are too many."""
        tables, pooled, selections = self._tables(), master.pooled, []
        widest = max(len(pool.plans) for pool in self._pools.values())
        most = min(_MOST_SUMS // widest, 60_000 if self._grid == COMPLETE else 20_000)
        if math.prod(map(len, tables)) > 64 or sum(len(site[0]) for site in tables) * widest > 4 * most:
            return None
        criteria = Criteria.plain(master.span(np.pad(self._keys, ((0, 0), (0, 1)))))
        for cases in itertools.product(*(range(len(site)) for site in tables)):
            own = (parts for site, case in zip(tables, cases, strict=True) for parts in site[case])
            columns = [plain_columns(parts @ self._keys.T) for parts in own]
            merged = merge(columns, criteria, most, 0.0, tick=lambda: self._run.step("Combining the buildings"))
            if merged is None:
                return None
            selections += [pooled.select(cases, rows) for rows in merged.picks + pooled.starts[pooled.pools(cases)]]
        return selections

    def _within_gap(self, values: Floats, bounds: Floats) -> Proof:
        if not np.isfinite(values[:, 0] - bounds).all():
            return Proof("unproven", _METHOD)
        gap = max(map(relative_gap, values[:, 0].tolist(), bounds.tolist()))
        return Proof(
            "within_gap", _METHOD, gap, f"{self._brief.aims[0].name}, at the same level of the others", self._assumes()
        )

    def _plans(self, selections: Sequence[Selection]) -> Plans:
        master = self._master
        plans = {member.id: np.zeros((len(selections), len(member.spaces)), np.int64) for member in self._study.members}
        for number, selection in enumerate(selections):
            picks = iter((selection.rows - master.pooled.starts[master.pooled.pools(selection.cases)]).tolist())
            for site, cases, case in zip(self._sites, self._units, selection.cases, strict=True):
                for unit in cases[case]:
                    plan, start = self._pools[unit].plans[next(picks)], 0
                    for member in unit.study.members:
                        plans[member.id][number], start = (
                            plan[start : start + len(member.spaces)],
                            start + len(member.spaces),
                        )
                if site.plant:
                    next(picks)
        return plans
