"""Renovation plans that best trade heat, money and carbon.

The names exported here are the public interface. Everything in submodules may change.
"""

from importlib.metadata import version

from retrofront.api import evaluate, export_lp, load, pareto_front, solve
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
    "ComponentType",
    "Constraint",
    "DataError",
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
    "Series",
    "Session",
    "Simulation",
    "Simulator",
    "Solver",
    "Space",
    "Study",
    "StudyError",
    "Weather",
    "compiled",
    "evaluate",
    "export_lp",
    "hookimpl",
    "load",
    "pareto_front",
    "solve",
]
