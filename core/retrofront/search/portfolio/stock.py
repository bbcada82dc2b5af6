"""The pools of a whole portfolio: what they add up to, and what is known of the plans outside them."""

import functools
import itertools
from collections.abc import Iterator

import numpy as np

from retrofront.arrays import Flags, Floats, Ints
from retrofront.evaluation.decisions import baseline_of, columns_of
from retrofront.evaluation.piecewise import tabulated
from retrofront.evaluation.sums import Additive, Sums
from retrofront.evaluation.tabulator import Tabulator
from retrofront.evidence import Reliance
from retrofront.plugins.records import Building
from retrofront.search.portfolio.pools import Job, PriceRequest
from retrofront.search.portfolio.table import Allowed, Selection, Table
from retrofront.search.portfolio.ties import Columns
from retrofront.search.portfolio.units import Site, Unit, units_of
from retrofront.search.portfolio.workers import Workers
from retrofront.search.run import Search


class Stock:
    """`units` is by site, case and group. A case in which some unit has no plan is left out.

    `stuck` are units that leave a site with no case at all. There is a `table` only if there are none.
    """

    def __init__(self, search: Search, sites: list[Site], columns: Columns, workers: Workers) -> None:
        self._search, self._workers, self.question = search, workers, search.question.shared()
        self._thresholds, self.columns = search.run.thresholds, columns
        self._plants = [_Plant(search, site.plant, columns) if site.plant else None for site in sites]
        self._floors: dict[bytes, dict[Unit, float]] = {}  # by the weights that they were priced at
        self._bound_pools: dict[bytes, list[int]] = {}  # by a row's weights
        self._spaces = columns_of(search.study)
        every_case = units_of(search.inventory, search.question, sites, columns)
        units = [unit for site in every_case for case in site for unit in case]
        pools = workers.do([Job(unit, self._thresholds) for unit in units], "Searching each building")
        self.pools = dict(zip(units, pools, strict=True))
        self.units = [
            [case for case in site if all(len(self.pools[unit].plans) for unit in case)] for site in every_case
        ]
        empty = {unit for unit in units if not len(self.pools[unit].plans)}
        self.loses_nothing = all(self.pools[unit].complete for unit in empty)
        stuck = (site for site, left in zip(every_case, self.units, strict=True) if not left)
        self.stuck = [unit for site in stuck for case in site for unit in case if unit in empty]
        if not self.stuck:
            self.table = self._table()

    @property
    def reliance(self) -> Reliance:
        return functools.reduce(Reliance.__or__, (pool.reliance for pool in self.pools.values()))

    @property
    def is_complete(self) -> bool:
        return all(pool.complete for pool in self.pools.values())

    @property
    def is_simple(self) -> bool:
        """Whether every price that can come up only mixes the directions."""
        return self.question.is_monotone and not self.columns.ties.nodes

    @property
    def has_extra(self) -> bool:
        """Whether a plant adds something that depends on several buildings, and so is not in the table."""
        return any(plant.extra.weights for plant in self._plants if plant)

    def plans(self, selections: list[Selection]) -> Ints:
        plans = np.repeat(baseline_of(self._search.study), len(selections), axis=0)
        entries = np.array([selection.entries for selection in selections]).reshape(len(selections), -1)
        for number, unit in enumerate(self._owners()):
            using, places = np.nonzero(self.table.pool_of[entries] == number)
            if unit is not None and len(using):
                columns = np.r_[tuple(self._spaces[member.id] for member in unit.inventory.study.members)]
                plans[np.ix_(using, columns)] = self.pools[unit].plans[
                    entries[using, places] - self.table.starts[number]
                ]
        return plans

    def extra(self, plans: Ints) -> Floats:
        """As [plan, column]: what the table leaves out."""
        plants = (plant for plant in self._plants if plant and plant.extra.weights)
        return sum((plant.extra_of(plans) for plant in plants), np.zeros((len(plans), self.columns.ties.width)))

    def score(self, columns: Floats) -> tuple[Floats, Floats]:
        """As `Question.score`, from the table's columns."""
        return self.question.score(self.columns.ties(columns))

    def extra_only_harms(self, weights: Floats) -> bool:
        return all(plant.only_harms(weights) for plant in self._plants if plant)

    def narrowed(self, rows: Floats) -> tuple[Table, Floats]:
        """The table without the entries that break a row of their own unit alone, and the rows that are left.

        A limit on the worst building is such a row for each. Pricing it would let a building meet it on average.
        A complete pool loses nothing by this: where a plan outside it meets the row, so does the one that beats it.
        """
        table, ruled_out, left = self.table, np.zeros(len(self.table.sums), bool), []
        for row in rows:
            if pools := self._pools_bound_by(row):
                entries = np.r_[tuple(slice(table.starts[pool], table.starts[pool + 1]) for pool in pools)]
                own, level = table.sums[entries] @ row[:-1], row @ np.append(table.constant, 1.0)
                with_these = ruled_out.copy()
                with_these[entries] |= own + level < -2e-10 * abs(level)  # equal, as in a condition
                if not np.logical_and.reduceat(with_these, table.starts[:-1]).any():  # no pool is left empty
                    ruled_out = with_these
                    continue
            left.append(row)
        return table.without(ruled_out) if len(left) < len(rows) else table, np.reshape(left, (-1, rows.shape[1]))

    def _pools_bound_by(self, row: Floats) -> list[int]:
        """Those of the only unit that can change a row, if they are complete and the row wants what they do."""
        if not self.columns.ties.nodes:
            return []
        if (key := row[:-1].tobytes()) not in self._bound_pools:
            owner = self.columns.sole_owner(row)
            own = {at: unit for at, unit in enumerate(self._owners()) if unit and unit.owner == owner}
            is_sound = all(self.pools[unit].complete for unit in own.values())
            self._bound_pools[key] = (
                list(own) if own and is_sound and self._is_along_directions(-row[None, :-1])[0] else []
            )
        return self._bound_pools[key]

    def floor(self, weights: Floats, allowed: Allowed, table: Table) -> float | None:
        """What `weights` · (sums, 1) is not below, within a narrowed table's rows. None if that needs pricing first."""
        if not self.loses_nothing or not self.extra_only_harms(weights[:-1]):
            return -np.inf
        priced, along = self._floors.get(weights.tobytes(), {}), self._is_along_directions(weights[None, :-1])[0]
        by_pool = np.minimum.reduceat(table.costs(weights), table.starts[:-1])
        for number, unit in enumerate(self._owners()):
            if unit is not None and not (along and self.pools[unit].complete):
                if unit not in priced:
                    return None
                by_pool[number] = priced[unit]
        pools = self.table.pools(self.table.cheapest_cases(by_pool, allowed))
        return float(by_pool[pools].sum() + weights @ np.append(self.table.constant, 1.0))

    def price(self, weights: Floats, tolerances: Floats, measured: bool, step: str) -> None:
        """Column generation: add each unit's cheapest plans at these weights, unless its pool must hold them."""
        along, jobs, asked = self._is_along_directions(weights[:, :-1]), [], []
        for unit in filter(None, self._owners()):
            pool = self.pools[unit]
            if (wanted := ~(along & pool.complete)).any():
                own = weights[wanted, :-1]
                starts = pool.plans[(pool.sums @ own.T).argmin(axis=0)]
                jobs.append(
                    Job(
                        unit,
                        self._thresholds,
                        PriceRequest(own, tolerances[wanted] / len(self.pools), starts, measured),
                    )
                )
                asked.append(weights[wanted])
        for job, own, found in zip(jobs, asked, self._workers.do(jobs, step), strict=True):
            self.pools[job.unit] = self.pools[job.unit].joined(found)
            for row, floor in zip(own, found.floors.tolist(), strict=True) if measured else ():
                self._floors.setdefault(row.tobytes(), {})[job.unit] = floor
        self.table = self._table()

    def _table(self) -> Table:
        """A plant's own parts are a last pool of one plan."""
        pools = [
            [
                [*(self.pools[unit].sums for unit in case), *([plant.fixed(case[0].case)] if plant else [])]
                for case in site
            ]
            for site, plant in zip(self.units, self._plants, strict=True)
        ]
        return Table(pools, self.columns.constants)

    def _owners(self) -> Iterator[Unit | None]:
        """The unit of each of the table's pools, and None for a plant."""
        for site, plant in zip(self.units, self._plants, strict=True):
            yield from itertools.chain.from_iterable([*case, None] if plant else case for case in site)

    def _is_along_directions(self, weights: Floats) -> Flags:
        """Whether each row mixes the directions with shares of at least 0. A complete pool holds its cheapest plan."""
        if self.is_simple:
            return np.ones(len(weights), bool)
        from scipy.optimize import nnls

        sizes = self.table.span(np.eye(weights.shape[1], weights.shape[1] + 1))
        sizes[sizes == 0] = 1.0  # a column that is 0 in the pools may be more outside them
        directions = self.columns.directions * sizes
        directions /= np.linalg.norm(directions, axis=1, keepdims=True) + 1e-300
        return np.array([nnls(directions.T, row)[1] <= 1e-10 * np.linalg.norm(row) for row in weights * sizes])


class _Plant:
    """What a plant adds by itself: a `fixed` amount in each case, and an `extra` that depends on all its buildings."""

    def __init__(self, search: Search, plant: Building, columns: Columns) -> None:
        self._tabulator = tabulator = Tabulator(search.inventory, [plant])
        self._own = tabulator.spaces_of[plant.id]
        self._columns = np.r_[tuple(columns_of(search.study)[member] for member in tabulator.spaces_of)]
        # No piece that is left in its columns has a response, so the pieces belong to the fixed amount.
        sums, self._pieces = tabulated(tabulator, [(columns.of(plant.id), [plant])])
        self._fixed = Sums(sums.plain, {term: weight for term, weight in sums.weights.items() if term.switch})
        responses = {term: weight for term, weight in sums.weights.items() if not term.switch}
        self.extra = Sums(Additive.zero(sums.width), responses).columns(np.arange(self._pieces.count))

    def fixed(self, case: tuple[int, ...]) -> Floats:
        plan = self._tabulator.baseline
        plan[0, self._own] = case
        return self._pieces(self._tabulator.evaluate(self._fixed, plan))

    def extra_of(self, plans: Ints) -> Floats:
        return self._tabulator.evaluate(self.extra, plans[:, self._columns])

    def only_harms(self, weights: Floats) -> bool:
        """Whether leaving the extra out can only lower this cost. A plant's responses are never negative."""
        domains = [each.domain for each in self._tabulator.decisions]
        return all(each.extremes(domains)[0][0] >= 0 for each in self.extra.mixed(weights[:, None]).weights.values())
