"""Reads what a study asks for: its objectives, grid and limits."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from attrs import evolve

from retrofront.errors import suggestion
from retrofront.plugins.keys import Key
from retrofront.plugins.registry import Registry
from retrofront.study import keys
from retrofront.study.fields import Fields, Where, named, peek, shown
from retrofront.study.model import COMPLETE, WORST, Grid, Limit, Study

_LEVELS = Key("grid", kind="whole", low=1, high=keys.MOST_CELLS)


def objective_names(registry: Registry, scenarios: bool) -> list[str]:
    return [*registry.objectives, *(WORST + name for name in registry.objectives if scenarios)]


def read_stages(fields: Fields, raw: Any, declared: Iterable[Key], years: int | None, where: Where) -> dict[str, Any]:
    values = {} if raw is None else fields.read(raw, [*keys.STAGES, *declared], where)
    if (given := values.get("years")) is None:
        return {}
    whole = tuple(sorted({int(year) for year in given}))
    if whole != given or not 1 <= len(whole) <= keys.MOST_STAGES:
        fields.fail(where.at("years"), f"must be from 1 to {keys.MOST_STAGES} whole years, in rising order.")
    elif years is not None and whole[-1] >= years:
        fields.fail(where.at("years"), f"work in year {whole[-1]} would have no effect in a study of {years} years.")
    return values | {"years": whole}


def read_objective(fields: Fields, spelt: str, valid: Iterable[str], where: Where) -> str | None:
    valid = list(valid)
    name = named(spelt, valid)
    if name is None:
        lacking = spelt.startswith(WORST) and spelt.removeprefix(WORST) in valid
        hint = " A worst case needs [scenarios], and cannot be a condition." if lacking else suggestion(spelt, valid)
        fields.fail(where, f"unknown objective {shown(spelt)}.{hint}")
    return name


def read_objectives(fields: Fields, raw: Any, valid: Iterable[str], where: Where) -> tuple[str, ...]:
    spelt = fields.value(raw, Key("objectives", kind="texts"), where)
    if spelt is not None and not 1 <= len(spelt) <= keys.MOST_OBJECTIVES:
        fields.fail(where, f"needs from 1 to {keys.MOST_OBJECTIVES} names, not {len(spelt)}.")
        return ()
    names = [read_objective(fields, each, valid, where) or each for each in spelt or ()]
    for name in {name for name in names if names.count(name) > 1}:
        fields.fail(where, f"'{name}' is listed twice.")
    return tuple(names)


def read_grid(fields: Fields, raw: Any, where: Where) -> Grid:
    if isinstance(raw, str):
        if named(raw, [COMPLETE]) is None:
            fields.fail(where, f"must be a number, a list of numbers or 'complete', not {shown(raw)}.")
        return COMPLETE
    levels = raw if isinstance(raw, list | tuple) else [raw]
    return tuple(fields.value(level, _LEVELS, where) or 1 for level in levels)


def grid_levels(fields: Fields, grid: Grid, objectives: int, where: Where) -> Grid:
    """One number of levels for each constrained objective."""
    if grid == COMPLETE or objectives < 1:
        return grid
    if len(grid) == 1:
        grid = grid * (objectives - 1)
    elif len(grid) == objectives:  # the optimised objective has no levels
        grid = grid[1:]
    if len(grid) != objectives - 1:
        fields.fail(where, f"needs one number, or one for each of the {objectives - 1} constrained objectives.")
    elif math.prod(grid) > keys.MOST_CELLS:
        fields.fail(
            where,
            f"has {math.prod(grid):,} cells, and the limit is {keys.MOST_CELLS:,}. Use fewer levels, or 'complete'.",
        )
    return grid


def read_limits(fields: Fields, raw: Any, valid: Iterable[str], where: Where) -> tuple[Limit, ...]:
    limits = []
    for spelt, bounds in (
        (s, b) for s, own in fields.table(raw, where).items() for b in (own if isinstance(own, list) else [own])
    ):
        here = where.at(spelt)
        name = read_objective(fields, spelt, valid, here)
        if isinstance(bounds, int | float):
            fields.fail(here, f"say which side the limit is on: {{ max = {bounds} }} or {{ min = {bounds} }}.")
            continue
        before = len(fields.mistakes)
        # A bound that is text may name a grade, which is known only once the whole study is read.
        declared = [evolve(key, kind="text") if _names_a_grade(key, bounds) else key for key in keys.LIMIT]
        values = fields.read(bounds, declared, here)
        if name is None or len(fields.mistakes) > before:
            continue
        if values["min"] is None and values["max"] is None:
            fields.fail(here, "needs min, max or both.")
        limits.append(Limit(name, **values, place=here.place))
    return tuple(limits)


def _names_a_grade(key: Key, bounds: Any) -> bool:
    return key.kind == "number" and isinstance(bounds, Mapping) and isinstance(peek(bounds, key.name), str)


def check_levels(fields: Fields, study: Study, limits: Iterable[Limit]) -> None:
    for limit in limits:
        where, grades = Where(str(study.path), limit.place), study.grades(limit.objective)
        unknown = [each for each in (limit.min, limit.max) if isinstance(each, str) and each not in grades]
        if unknown and grades:
            fields.fail(where, f"there is no grade {shown(unknown[0])}. Valid: {', '.join(grades)}.")
        elif unknown:
            fields.fail(
                where, f"must be a number without quotes, not {shown(unknown[0])}, unless the study defines grades."
            )
        elif grades and limit.per_m2:
            fields.fail(where, "a grade cannot be `per_m2`.")
        elif len(levels := study.levels(limit)) > 1 and levels[0][1] > levels[1][1]:
            fields.fail(where, "min is above max.")
