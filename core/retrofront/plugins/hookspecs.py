"""Every hook that a plugin can implement. Mark an implementation with `@retrofront.hookimpl`.

`study` is a `retrofront.Study`, and `plan` a `retrofront.PlanView`. Both are built on plugins, so their types cannot be
named here.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import pluggy

from retrofront.plugins.cash_flows import CashFlow
from retrofront.plugins.commands import Command
from retrofront.plugins.components import ComponentType, Quantities
from retrofront.plugins.details import Detail
from retrofront.plugins.estimates import CostItem
from retrofront.plugins.importers import BuildingModel, Draft, Importer
from retrofront.plugins.keys import Key, Section
from retrofront.plugins.objectives import Constraint, Objective
from retrofront.plugins.records import Building, Option, Part, Space
from retrofront.plugins.simulations import Simulation
from retrofront.plugins.solvers import Solver

PROJECT = "retrofront"
hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def retrofront_objectives() -> Iterable[Objective] | None:
    """Return objectives. Each can be optimised, be an ε-constraint, and carry a limit."""


@hookspec
def retrofront_cash_flows(plan: Any) -> Iterable[CashFlow] | None:
    """Return what a plan receives and pays. It is also asked of the baseline, each scenario and single buildings."""


@hookspec
def retrofront_component_types() -> Iterable[ComponentType] | None:
    """Return component types: the values that `type` can take in spaces and options."""


@hookspec
def retrofront_keys() -> Mapping[Section, Iterable[Key]] | None:
    """Return keys for sections of the study. Those of "option" and "space" are valid for every type."""


@hookspec
def retrofront_part_quantities(part: Part) -> Quantities | None:
    """Return quantities of a part of any type. They add to those that its component type gives."""


@hookspec
def retrofront_building_quantities(building: Building) -> Quantities | None:
    """Return quantities that a building or plant has whatever is chosen."""


@hookspec
def retrofront_simulations() -> Iterable[Simulation] | None:
    """Return simulations, whose responses objectives read like any quantity."""


@hookspec
def retrofront_constraints(study: Any) -> Iterable[Constraint] | None:
    """Return conditions that every plan of this study must meet."""


@hookspec
def retrofront_check_record(record: Option | Space) -> None:
    """Raise DataError if the keys of an option or space, of any type, do not go together."""


@hookspec
def retrofront_check_study(study: Any) -> Iterable[tuple[str, str]] | None:
    """Return (place, cause) for each mistake that involves more than one space or option."""


@hookspec
def retrofront_warnings(study: Any) -> Iterable[tuple[str, str]] | None:
    """Return (place, cause) for what is valid, but probably not meant. Every command and report shows them."""


@hookspec
def retrofront_solvers() -> Iterable[Solver] | None:
    """Return integer-program solvers, which users choose by name."""


@hookspec
def retrofront_starter(shape: Mapping[str, float], workbook: bool, weather: str | None) -> dict[str, Any] | None:
    """Return the files that `retrofront new` writes, by name: text, or for a workbook, rows by sheet.

    `shape` holds those of length, depth, storeys, windows and orientation that were given. `weather` is the name of a
    weather file that will lie beside them. The plugin that pluggy calls first decides: the last one loaded.
    """


@hookspec
def retrofront_draft(model: BuildingModel, workbook: bool, weather: str | None) -> Draft | None:
    """As `retrofront_starter`, for `new --from` and `new --archetype`. An archetype is a building with no surfaces."""


@hookspec
def retrofront_importers() -> Iterable[Importer] | None:
    """Return readers of building models, for `retrofront new --from`. The last that recognises a file counts."""


@hookspec
def retrofront_details() -> Iterable[Detail] | None:
    """Return what to show about each plan: figures of the roadmap, and charts of the report."""


@hookspec
def retrofront_cost_items(plan: Any) -> Iterable[CostItem] | None:
    """Return what the investment and the grants consist of, for the table of measures. No objective changes."""


@hookspec
def retrofront_commands() -> Iterable[Command] | None:
    """Return commands for the command line. Only an installed plugin can add one."""
