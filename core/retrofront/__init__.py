"""Renovation plans that best trade heat, money and carbon.

The names exported here are the public interface. Everything in submodules may change.
"""

from importlib.metadata import version

from retrofront.analysis.comparison import Comparison
from retrofront.analysis.sensitivity import Sensitivity
from retrofront.api import compare, evaluate, export_lp, load, load_result, pareto_front, sensitivity, solve
from retrofront.arrays import Floats, compiled
from retrofront.errors import (
    DataError,
    InfeasibleError,
    Interrupted,
    ModelError,
    PluginError,
    RetrofrontError,
    StudyError,
)
from retrofront.front.general import Front, FrontPoint
from retrofront.hookspecs import hookimpl
from retrofront.kit.components import Amount, ComponentType, IfAny, PerUnit, Quantities
from retrofront.kit.details import Detail
from retrofront.kit.keys import Key, Section
from retrofront.kit.objectives import Constraint, Objective
from retrofront.kit.records import Building, Option, Part, Space
from retrofront.kit.simulations import Simulation, Simulator
from retrofront.plans.algebra import Measure
from retrofront.plans.view import PlanView, Series
from retrofront.results.result import Plan, Result
from retrofront.solvers.interface import Effort, Outcome, Session, Solver
from retrofront.study.model import Study
from retrofront.weather.year import Weather

__version__ = version("retrofront")
__all__ = [
    "Amount",
    "Building",
    "Comparison",
    "ComponentType",
    "Constraint",
    "DataError",
    "Detail",
    "Effort",
    "Floats",
    "Front",
    "FrontPoint",
    "IfAny",
    "InfeasibleError",
    "Interrupted",
    "Key",
    "Measure",
    "ModelError",
    "Objective",
    "Option",
    "Outcome",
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
    "Weather",
    "compare",
    "compiled",
    "evaluate",
    "export_lp",
    "hookimpl",
    "load",
    "load_result",
    "pareto_front",
    "sensitivity",
    "solve",
]
