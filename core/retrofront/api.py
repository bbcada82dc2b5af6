"""The Python interface: load a study, solve it, or evaluate one plan."""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from attrs import evolve

from retrofront.plans.appraisal import Appraisal
from retrofront.plans.choosing import Choices, read_choices
from retrofront.plans.formulas import Formulas
from retrofront.registry import PluginSource, Registry
from retrofront.results.assemble import row_of
from retrofront.results.result import Result, Values
from retrofront.study import goals
from retrofront.study.fields import Fields, Where
from retrofront.study.model import Grid, Study
from retrofront.study.reader import read_study

FilePath = str | os.PathLike[str]


def load(path: FilePath, *, weather: FilePath | None = None, plugins: Iterable[PluginSource] = ()) -> Study:
    """Read and check a study. Raises StudyError with every mistake in it.

    `weather` is a file to use in place of the study's. `plugins` are files to load beside the installed ones.
    """
    registry = Registry([plugins] if isinstance(plugins, str | os.PathLike) else plugins)
    return read_study(Path(path), registry, None if weather is None else Path(weather))


def solve(
    study: Study,
    objectives: Sequence[str] | None = None,
    grid: int | Sequence[int] | str | None = None,
    *,
    solver: str | None = None,
    progress: Callable[[str, float | None], None] | None = None,
) -> Result:
    """Find the plans that best trade the objectives. Arguments left out are taken from the study.

    `progress` is called with the name of a step and the share of it that is done, or None if that is unknown.
    Raises InfeasibleError if no plan meets the limits.
    """
    from retrofront.search.driver import run_study

    if solver is not None:
        study = evolve(study, settings=evolve(study.settings, solver={**study.settings.solver, "name": solver}))
    names, levels = request(study, objectives, grid)
    return run_study(study, names, levels, progress or (lambda step, share: None))


def evaluate(study: Study, choices: Choices | None = None) -> Values:
    """Simulate one plan, given as {building: {space: option}}. The spaces not named are kept.

    Returns every objective that the study has the data for, with None for a value that does not exist.
    """
    plans, formulas = read_choices(study, choices or {}), Formulas(study)
    names = formulas.available(study.registry.objectives)
    appraisal = Appraisal.of(study, {name: formulas.of(name) for name in names}, plans)
    return row_of({name: appraisal.values(name) for name in names}, names, 0)


def request(
    study: Study, objectives: Sequence[str] | None, grid: int | Sequence[int] | str | None
) -> tuple[tuple[str, ...], Grid]:
    """The objectives and the grid of a run, checked."""
    fields, where = Fields(), Where(str(study.path))
    names = study.objectives
    if objectives is not None:
        names = goals.read_objectives(fields, objectives, study.registry.objectives, where.at("objectives"))
    elif not names:
        fields.fail(where.at("objectives"), "is missing: list one or more. `retrofront objectives` shows them.")
    levels = study.grid if grid is None else goals.read_grid(fields, grid, where.at("grid"))
    levels = goals.grid_levels(fields, levels, len(names), where.at("grid"))
    fields.finish()
    return names, levels
