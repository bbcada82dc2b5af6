"""The Python interface: load a study, solve it, or evaluate one plan.

The search is imported only by the functions that use it, so that the others start sooner.
"""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from attrs import evolve

from retrofront.analysis.comparison import Comparison
from retrofront.analysis.sensitivity import Sensitivity, analyse
from retrofront.arrays import one_thread
from retrofront.calibration.result import Calibration, calibrate_study
from retrofront.evaluation.choosing import Choices, Years, read_choices
from retrofront.evaluation.problem import Problem
from retrofront.evaluation.tabulator import Tabulator
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.question import Question
from retrofront.expressions.tracing import Formulas
from retrofront.files.output import write_files
from retrofront.folders import user_folder
from retrofront.pareto.general import Front, general_front, listed_objectives
from retrofront.plugins.keys import Key
from retrofront.plugins.registry import PluginSource, Registry
from retrofront.plugins.solvers import Effort
from retrofront.result import Result, result_of
from retrofront.results.assemble import values_of
from retrofront.results.record import Values
from retrofront.results.stored import read_result
from retrofront.study import goals, keys
from retrofront.study.fields import Fields, Where
from retrofront.study.model import COMPLETE, Grid, Study
from retrofront.study.reader import read_study

FilePath = str | os.PathLike[str]


def load(path: FilePath, *, weather: FilePath | None = None, plugins: Iterable[PluginSource] = ()) -> Study:
    """Read and check a study. Raises StudyError with every mistake in it.

    `weather` is a file to use in place of the study's. `plugins` are files to load beside the installed ones,
    and "no:NAME" among them leaves an installed one out.
    """
    registry = Registry([plugins] if isinstance(plugins, str | os.PathLike) else plugins)
    return read_study(Path(path), registry, None if weather is None else Path(weather))


def solve(
    study: Study,
    objectives: Sequence[str] | None = None,
    grid: int | Sequence[int] | str | None = None,
    *,
    method: str | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    cache: FilePath | bool = True,
    progress: Callable[[str, float | None], None] | None = None,
    front_only: bool = False,
) -> Result:
    """Find the plans that best trade the objectives. Arguments left out are taken from the study.

    The buildings of a portfolio are computed by `workers` processes (default: one per core), or by the Dask cluster
    at the address `scheduler`. They are kept in the folder `cache`: True is the user's cache folder, and False none.
    `progress` is called with the name of a step and the share of it that is done, or None if that is unknown.
    `front_only` saves the time for what a report adds: the named plans, the measures, the states and `trust`.
    Raises InfeasibleError if no plan meets the limits, its subclass NoPlanFoundError if none was found but there may
    be one, and Interrupted, with a partial result, on Ctrl-C.
    """
    solving = _settings("solver", keys.SOLVER, study.settings.solver, name=solver, time_limit=time_limit, gap=gap)
    searching = _settings("search", keys.SEARCH, study.settings.search, method=method)
    if method is not None:  # a method that is asked for by name also overrides the study's `correct = false`
        searching["correct"] = True
    study = evolve(study, settings=evolve(study.settings, solver=solving, search=searching))
    names, levels = request(study, objectives, grid)
    from retrofront.driver import run_study

    with one_thread():
        return run_study(study, names, levels, _starter(progress, scheduler, workers, cache)(study), front_only)


def compare(
    study: Study,
    objectives: Sequence[str] | None = None,
    grid: int | Sequence[int] | str | None = None,
    *,
    regret: str | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    cache: FilePath | bool = True,
    progress: Callable[[str, float | None], None] | None = None,
) -> Comparison:
    """Solve each scenario, and evaluate every plan in all of them. The other arguments are as for `solve`.

    `regret` names the objective in which regret is measured. By default it is the first that the scenarios change.
    """
    from retrofront.analysis.scenarios import compare_scenarios

    names, levels = request(study, objectives, grid)
    with one_thread():
        return compare_scenarios(study, names, levels, regret, _starter(progress, scheduler, workers, cache))


def sensitivity(
    study: Study, choices: Choices, years: Years | None = None, *, objective: str | None = None, step: float = 0.2
) -> Sensitivity:
    """Vary each price and factor by the share `step`, and each rate by one point, for a plan given as to `evaluate`.

    The objective is the plan's net present value unless another is named.
    """
    fields, where = Fields(), Where(str(study.path), "sensitivity")
    name = objective and goals.read_objective(fields, objective, study.registry.objectives, where)
    fields.value(step, Key("step", "share", above=0, high=1), where.at("step"))
    fields.finish()
    return analyse(study, read_choices(study, choices, years), name, step)


def calibrate(
    study: Study, choices: Choices | None = None, *, progress: Callable[[str, float | None], None] | None = None
) -> Calibration:
    """Fit what is uncertain in each building to its bills. Raises StudyError if no plausible building meets them.

    It also gives the range of the saving: for a plan given as to `evaluate`, or else for the deepest measures.
    """
    with one_thread():
        return calibrate_study(study, choices or {}, progress or (lambda step, share: None))


def load_result(path: FilePath) -> Result:
    """Read a result.json, or the one in a folder. Raises StudyError if it is damaged."""
    return result_of(read_result(Path(path) / "result.json" if Path(path).is_dir() else Path(path)))


def export_lp(study: Study, path: FilePath, objectives: Sequence[str] | None = None) -> None:
    """Write the linearised model as an LP file, with each ε-constraint at its loosest."""
    from retrofront.milp.export import lp_text

    inventory = Inventory(study)
    question = Question.of(Formulas(inventory), request(study, objectives, 1)[0])
    text = lp_text(Problem.of(Tabulator(inventory, study.members), question))
    write_files(Path(path).parent, {Path(path).name: text.encode()})


def pareto_front(
    model: Any,
    objectives: Any,
    grid: int | Sequence[int] | str = "complete",
    solver: str = "glpk",
    *,
    time_limit: float | None = None,
    gap: float = 0.0,
    max_points: int = 10_000,
) -> Front:
    """The Pareto front of a linear Pyomo model, which is left unchanged. Each objective has its own sense.

    `time_limit` is in seconds, for the whole front. A complete front of over `max_points` is thinned.
    Raises ModelError if the model is nonlinear, unbounded or infeasible, or its complete front is not finite.
    """
    listed = listed_objectives(objectives)
    fields, where = Fields(), Where("", "grid")
    levels = goals.grid_levels(fields, goals.read_grid(fields, grid, where), len(listed), where)
    fields.value(max_points, Key("max_points", kind="whole", low=2), Where("", "max_points"))
    fields.finish()
    settings = _settings("solver", keys.SOLVER, {}, name=solver, time_limit=time_limit, gap=gap)
    # A broken plugin for buildings must not stand in the way of a model that has none.
    chosen = Registry.built_in().solvers.get(settings["name"]) or Registry().solver(settings["name"])
    effort = Effort(settings["time_limit"], settings["gap"])
    return general_front(model, listed, None if levels == COMPLETE else levels, chosen, effort, max_points)


def evaluate(study: Study, choices: Choices | None = None, years: Years | None = None) -> Values:
    """Simulate one plan, given as {building: {space: option}}. The spaces not named are kept.

    With stages, write "option@year", or give `years` in the same shape. The first stage is the default.
    Returns every objective that the study has the data for, with None for a value that does not exist.
    """
    return values_of(Formulas(Inventory.quick(study)), read_choices(study, choices or {}, years))[0]


def request(
    study: Study, objectives: Sequence[str] | None, grid: int | Sequence[int] | str | None
) -> tuple[tuple[str, ...], Grid]:
    """The objectives and the grid of a run, checked."""
    fields, where = Fields(), Where(str(study.path))
    names = study.objectives
    if objectives is not None:
        names = goals.read_objectives(
            fields, objectives, goals.objective_names(study.registry, bool(study.scenarios)), where.at("objectives")
        )
    elif not names:
        fields.fail(where.at("objectives"), "is missing: list one or more. `retrofront objectives` shows them.")
    levels = study.grid if grid is None else goals.read_grid(fields, grid, where.at("grid"))
    levels = goals.grid_levels(fields, levels, len(names), where.at("grid"))
    fields.finish()
    return names, levels


def _settings(section: str, declared: Sequence[Key], settings: Mapping[str, Any], **given: Any) -> dict[str, Any]:
    fields = Fields()
    raw = {key: value for source in (settings, given) for key, value in source.items() if value is not None}
    checked = fields.read(raw, declared, Where("", section))
    fields.finish()
    return checked


def _starter(
    progress: Callable[[str, float | None], None] | None,
    scheduler: str | None,
    workers: int | None,
    cache: FilePath | bool,
) -> Callable[[Study], Any]:
    from retrofront.search.run import Resources, Run

    if cache is True:
        cache = os.environ.get("RETROFRONT_CACHE") or user_folder("retrofront")
    return lambda study: Run.of(study, progress, Resources(scheduler, workers, Path(cache) if cache else None))
