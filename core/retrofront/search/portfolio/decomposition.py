"""Searches each building by itself, and then picks one plan from each.

If the buildings' fronts are whole and small, they are added up, which gives the whole front. Otherwise the sweep runs
on prices. Buildings whose front is out of reach are then asked for their best plans at those prices (Dantzig and
Wolfe, 1960).
"""

import functools
import itertools
import math
from collections.abc import Sequence

import numpy as np
from attrs import evolve

from retrofront.arrays import Floats
from retrofront.evidence import Evidence
from retrofront.pareto.dominance import nondominated, normalised, spread
from retrofront.pareto.grid import grid_axes
from retrofront.pareto.merge import Criteria, merge, plain_columns
from retrofront.search.archive import Archive, listed
from retrofront.search.cells import Answer, Cells, Relaxation
from retrofront.search.portfolio.prices import Prices, find_prices
from retrofront.search.portfolio.rounding import Rounding
from retrofront.search.portfolio.stock import Stock
from retrofront.search.portfolio.table import Allowed, Selection, Table
from retrofront.search.portfolio.ties import Untied, columns_for
from retrofront.search.portfolio.units import sites_of
from retrofront.search.portfolio.workers import Workers
from retrofront.search.run import Run, Search
from retrofront.search.sweep import Sweep
from retrofront.study.model import COMPLETE

_SCOUTING_ROUNDS, _THOROUGH_ROUNDS = 5, 4
_SCOUTED_CELLS = 36
_SCOUTED_PRICES = 60
_MOST_CASE_SETS = 16
_SUMS_IN_A_STEP = 6_000_000
_MOST_ADDED_CASES = 64
_MOST_WITH_EXTRA = 2000  # sums whose plants are simulated
_REMEMBERED, _ALSO_NEAR = 40, 6  # selections: that start the next search for prices, and that join a core
_TOLERANCE = 2e-4  # of a cost: how close pricing takes its floors


def decompose(search: Search) -> Evidence | None:
    """None if rules or many pieces tie the study together, so that it does not separate."""
    if (sites := sites_of(search.study, search.question.rules)) is None:
        return None
    groups = [group for site in sites for group in site.groups]
    if (columns := columns_for(search.inventory, search.question.shared(), groups)) is None:
        return None
    search.was_split = True
    with Workers(search.run) as workers:
        stock = Stock(search, sites, columns, workers)
        if stock.stuck:
            members = (each for unit in stock.stuck for each in unit.inventory.study.members)
            suspects = tuple(dict.fromkeys(name for each in members for name in (each.id, *each.serves)))
            no_plan = search.archive.scores[:0] if stock.loses_nothing else None
            return Evidence(no_plan, reliance=stock.reliance, suspects=suspects)
        return _added_up(search, stock) or _priced(search, stock)


def _priced(search: Search, stock: Stock) -> Evidence:
    """Scout for plans that the pools lack, pick from the pools, and bound the picks. Pricing grows `stock.table`."""
    run = search.run
    for number in range(0 if stock.is_complete and stock.is_simple else _SCOUTING_ROUNDS):
        entries = len(stock.table.sums)
        _scout(search, stock, f"Pricing, round {number + 1} of {_SCOUTING_ROUNDS}")
        if len(stock.table.sums) == entries:
            break
    for _ in range(_THOROUGH_ROUNDS):
        picking = [_Picking(stock, each, run, thorough=True) for each in _case_sets(stock)]
        cells = _cells(stock, picking, search.archive)
        report = functools.partial(run.step, "Combining the buildings")
        axes = Sweep(cells, run).search(search.grid, run.thresholds.zones, report)
        evidence, gap, gain = _bounded(search, stock, axes)
        if gap <= run.thresholds.good_gap or gain <= run.thresholds.good_gap / 5:
            break
    return evidence


def _added_up(search: Search, stock: Stock) -> Evidence | None:
    """Every sum of the pools that no other beats. None if there are too many, or the plants spoil them all.

    The sums leave out the plants' extra. It can only make a plan worse, so they still cover all plans.
    """
    table, question, run = stock.table, stock.question, search.run
    widest, directions = int(np.diff(table.starts).max()), stock.columns.directions
    most = run.thresholds.added_plans_if_complete if search.grid == COMPLETE else run.thresholds.added_plans
    most, every_case = min(most, _SUMS_IN_A_STEP // widest), [range(len(site)) for site in table.sites]
    likely = sum(len(site[0]) for site in table.sites) * widest / 4  # fronts grow about so with each pool
    is_sound = stock.is_complete and question.is_monotone and all(map(stock.extra_only_harms, directions))
    if not is_sound or likely > most or math.prod(map(len, every_case)) > _MOST_ADDED_CASES:
        return None
    criteria = Criteria.plain(table.span(np.pad(directions, ((0, 0), (0, 1)))) + 1e-30)
    covers, picked = [], list[Selection]()
    for cases in itertools.product(*every_case):
        pools = table.pools(cases)
        columns = [plain_columns(table.sums[table.starts[p] : table.starts[p + 1]] @ directions.T) for p in pools]
        if (merged := merge(columns, criteria, most, 0.0, tick=lambda: run.step("Combining the buildings"))) is None:
            return None
        selections = [table.select(cases, entries) for entries in merged.picks + table.starts[pools]]
        scores, excess = stock.score(np.array([selection.total[:-1] for selection in selections]))
        covers.append(scores[excess == 0])
        picked += itertools.compress(selections, excess == 0)
    cover = np.vstack(covers)
    front = nondominated(cover)
    axes = None if search.grid == COMPLETE or stock.has_extra else grid_axes(cover[front], search.grid)
    if stock.has_extra:  # a sum that looks beaten may not be
        kept = spread(normalised(cover), _MOST_WITH_EXTRA)
    else:
        kept = front[listed(cover[front], search.grid, axes, run.settings.search["max_plans"])]
    if len(kept):
        plans = stock.plans([picked[at] for at in kept])
        search.archive.add(plans, *stock.score([picked[at].total[:-1] for at in kept] + stock.extra(plans)))
    if len(cover) and not len(search.archive.plans):
        return None
    return Evidence(cover[front], axes=axes, reliance=stock.reliance, suspects=())


def _scout(search: Search, stock: Stock, step: str) -> None:
    """Sweep a coarse grid quickly, and enrich the pools at the prices that come up."""
    count = len(stock.question.objectives)
    grid = (max(2, round(_SCOUTED_CELLS ** (1 / max(count - 1, 1)))),) * (count - 1)
    if search.grid != COMPLETE and max(search.grid, default=0) <= _SCOUTED_CELLS and math.prod(search.grid) <= 150:
        grid = search.grid  # most of its cells are settled by others, and its own prices serve best
    picking = [_Picking(stock, each, search.run, thorough=False) for each in _case_sets(stock)]
    scratch = Archive(search.archive.plans.shape[1], count)
    Sweep(_cells(stock, picking, scratch), search.run).search(grid, 0, lambda share: search.run.step(step))
    search.archive.add(scratch.plans, scratch.scores, np.zeros(len(scratch.plans)))
    weights = np.array([prices.weights for each in picking for prices in each.asked])
    shapes = weights[:, :-1] * stock.table.span(np.eye(weights.shape[1] - 1, weights.shape[1]))
    weights = weights[spread(shapes / (np.abs(shapes).sum(axis=1, keepdims=True) + 1e-300), _SCOUTED_PRICES)]
    stock.price(weights, np.zeros(len(weights)), False, step)


def _bounded(search: Search, stock: Stock, axes: list[Floats] | None) -> tuple[Evidence, float, float]:
    """Floors for the listed plans, or for there being none, and the widest gap.

    A first pass learns which weights need pricing. That may find better plans for the pools, so the most that they
    gain is returned too, as a share of a cost.
    """
    run, archive, step = search.run, search.archive, "Bounding the plans"
    scores = archive.scores[listed(archive.scores, search.grid, axes, run.settings.search["max_plans"])]
    bounding = [_Bounding(stock, each, run) for each in _case_sets(stock)]
    gain = 0.0
    for is_first in (True, False):
        sweep = Sweep(_cells(stock, bounding, archive), run)
        sweep.bound(scores, 0.0, functools.partial(run.step, step))
        unpriced = [each for relaxation in bounding for each in relaxation.unpriced]
        if not (is_first and unpriced):
            break
        weights, sizes = (np.array(each) for each in zip(*unpriced, strict=True))
        before = stock.table.least_costs(weights)
        stock.price(weights, _TOLERANCE * sizes, True, step)
        gain = float(((before - stock.table.least_costs(weights)) / (sizes + 1e-30)).max())
    evidence = evolve(sweep.evidence(axes, stock.reliance), suspects=())
    return evidence, float(sweep.gaps(scores).max(initial=0.0)), gain


def _cells(stock: Stock, relaxations: Sequence[Relaxation], archive: Archive) -> Cells:
    return Cells(stock.question, [Untied(each, stock.columns) for each in relaxations], archive)


def _case_sets(stock: Stock) -> list[Allowed]:
    """Prices mix the cases of a site, which weakens the floor. So as many sites as is affordable go case by case."""
    options, count = [], 1
    for cases in (tuple(range(len(site))) for site in stock.units):
        singly = count * len(cases) <= _MOST_CASE_SETS
        options.append([(case,) for case in cases] if singly else [cases])
        count *= len(options[-1])
    return list(itertools.product(*options))


class _Priced:
    """What both relaxations share. `asked` holds the prices of every question."""

    def __init__(self, stock: Stock, allowed: Allowed, run: Run) -> None:
        self._stock, self._allowed, self._run = stock, allowed, run
        self.asked: list[Prices] = []

    def steps(self, row: Floats) -> Floats:
        return np.asarray(self._stock.table.sums @ row[:-1])

    def _prices(self, table: Table, costs: Floats, rows: Floats, ceiling: float) -> Prices:
        earlier = self.asked[-1].seen[:_REMEMBERED] if self.asked else []
        seen = [each for each in earlier if not table.penalty[each.entries].any()]
        self.asked.append(find_prices(table, self._allowed, costs, rows, ceiling, seen, self._run.solver))
        return self.asked[-1]


class _Picking(_Priced):
    """Finds plans. Its floors hold only for the plans in the pools, so they are no evidence."""

    def __init__(self, stock: Stock, allowed: Allowed, run: Run, thorough: bool) -> None:
        super().__init__(stock, allowed, run)
        self._thorough = thorough

    def minimise(self, costs: Floats, rows: Floats, ceiling: float, tolerance: float) -> Answer:
        table, priced_rows = self._stock.narrowed(rows)
        prices = self._prices(table, costs, priced_rows, ceiling)
        floor, rounding, found = prices.capped(prices.floor), Rounding(table, costs, rows, self._run), []
        for cases in dict.fromkeys(each.cases for each in prices.seen[: prices.tied] if floor < ceiling):
            near = [each for each in prices.seen[: prices.tied + _ALSO_NEAR] if each.cases == cases]
            found.append(rounding.best(prices, near, self._thorough and bool(costs.any())))
        if (best := min(filter(None, found), key=rounding.cost, default=None)) is None:
            return Answer(floor, final=True)
        plans = self._stock.plans([best])
        return Answer(floor, True, plans[0], best.total[:-1] + self._stock.extra(plans)[0], best.total[:-1])


class _Bounding(_Priced):
    """Gives floors that hold for all plans, and no plans. `unpriced` holds the weights and cost sizes it lacks."""

    def __init__(self, stock: Stock, allowed: Allowed, run: Run) -> None:
        super().__init__(stock, allowed, run)
        self._known: dict[bytes, Prices] = {}
        self.unpriced: list[tuple[Floats, float]] = []

    def minimise(self, costs: Floats, rows: Floats, ceiling: float, tolerance: float) -> Answer:
        question = costs.tobytes() + rows.tobytes()
        table, priced_rows = self._stock.narrowed(rows)
        if question not in self._known:
            self._known[question] = self._prices(table, costs, priced_rows, math.inf)
        prices = self._known[question]
        if (floor := self._stock.floor(prices.weights, self._allowed, table)) is None:
            size = abs(float((costs[:, :-1] @ prices.seen[0].total[:-1]).max()))
            self.unpriced.append((prices.weights, size))
        return Answer(-math.inf if floor is None else prices.capped(floor), final=True)
