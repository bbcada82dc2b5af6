"""Renovation plans that best trade heat, money and carbon.

The names exported here are the public interface. Everything in submodules may change.
"""

from importlib.metadata import version

from retrofront.analysis.comparison import Comparison
from retrofront.analysis.sensitivity import Sensitivity
from retrofront.api import calibrate, compare, evaluate, export_lp, load, load_result, pareto_front, sensitivity, solve
from retrofront.arrays import Floats, compiled
from retrofront.calibration.result import Calibration
from retrofront.errors import (
    DataError,
    InfeasibleError,
    ModelError,
    NoPlanFoundError,
    PluginError,
    RetrofrontError,
    StudyError,
)
from retrofront.expressions.functions import maximum, minimum, where
from retrofront.expressions.measure import Measure
from retrofront.expressions.view import PlanView, Series
from retrofront.files.weather.year import Weather
from retrofront.pareto.general import Front, FrontPoint
from retrofront.plugins.cash_flows import CashFlow
from retrofront.plugins.commands import Command, Output
from retrofront.plugins.components import Amount, ComponentType, IfAny, PerUnit, Quantities
from retrofront.plugins.details import Detail
from retrofront.plugins.estimates import CostItem
from retrofront.plugins.hookspecs import hookimpl
from retrofront.plugins.importers import BuildingModel, Draft, Importer, ModelBuilding, ModelFile, Surface
from retrofront.plugins.keys import Key, Section
from retrofront.plugins.objectives import Constraint, Objective
from retrofront.plugins.records import Building, Option, Part, Space
from retrofront.plugins.simulations import Hourly, Simulation, Simulator
from retrofront.plugins.solvers import Effort, Outcome, Session, Solver
from retrofront.result import Interrupted, Result
from retrofront.results.record import Plan
from retrofront.study.fields import matching
from retrofront.study.model import Study
from retrofront.study.variants import with_prices

__version__ = version("retrofront")
__all__ = [
    "Amount",
    "Building",
    "BuildingModel",
    "Calibration",
    "CashFlow",
    "Command",
    "Comparison",
    "ComponentType",
    "Constraint",
    "CostItem",
    "DataError",
    "Detail",
    "Draft",
    "Effort",
    "Floats",
    "Front",
    "FrontPoint",
    "Hourly",
    "IfAny",
    "Importer",
    "InfeasibleError",
    "Interrupted",
    "Key",
    "Measure",
    "ModelBuilding",
    "ModelError",
    "ModelFile",
    "NoPlanFoundError",
    "Objective",
    "Option",
    "Outcome",
    "Output",
    "Part",
    "PerUnit",
    "Plan",
    "PlanView",
    "PluginError",
    "Quantities",
    "Result",
    "RetrofrontError",
    "Section",
    "Sensitivity",
    "Series",
    "Session",
    "Simulation",
    "Simulator",
    "Solver",
    "Space",
    "Study",
    "StudyError",
    "Surface",
    "Weather",
    "calibrate",
    "compare",
    "compiled",
    "evaluate",
    "export_lp",
    "hookimpl",
    "load",
    "load_result",
    "matching",
    "maximum",
    "minimum",
    "pareto_front",
    "sensitivity",
    "solve",
    "where",
    "with_prices",
]
