"""Compiles a Pyomo model to plain, checked arrays."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from attrs import frozen

from retrofront.arrays import Flags, Floats, Ints
from retrofront.errors import ModelError

LARGEST_INTEGER = 1e13
INFINITE = 1e20  # as in most solvers, a bound this large is no bound
ONE = -2  # the column that `with_one_and_count` fixes at 1
# These are read, or say nothing about which solutions there are.
_KNOWN_KINDS = frozenset(
    ("Block", "Var", "Constraint", "Objective", "Expression", "Param", "Set", "RangeSet", "SetOf", "ContinuousSet")
) | frozenset(("BooleanVar", "Port", "Suffix", "BuildAction", "BuildCheck", "ExternalFunction"))


@frozen(eq=False)
class Row:
    """`name` is for messages. `noise` is how far rounding may have moved the bounds."""

    columns: Ints
    values: Floats
    lower: float
    upper: float
    name: str = "A constraint"
    noise: float = 0.0

    @staticmethod
    def noise_of(constant: float) -> float:
        """What moving a constant into the bounds can lose."""
        return 1e-15 * abs(constant)


@frozen(eq=False)
class Matrices:
    """Columns, rows, and one line of `expressions` for each expression, with its constant last."""

    variables: list[Any]
    lower: Floats
    upper: Floats
    integer: Flags
    rows: list[Row]
    expressions: Floats


def compile_model(model: Any, expressions: Sequence[tuple[str, Any]]) -> Matrices:
    """The model's active constraints, and the named expressions. Its own objectives are ignored."""
    import pyomo.environ as pyo

    _refuse_other_components(model)
    columns: dict[int, int] = {}
    variables: list[Any] = []

    def line(name: str, expression: Any) -> tuple[Ints, Floats, float]:
        used, values, constant = _linear(name, expression)
        for variable in used:
            if columns.setdefault(id(variable), len(variables)) == len(variables):
                variables.append(variable)
        return np.array([columns[id(v)] for v in used], np.int64), values, constant

    for variable in model.component_data_objects(pyo.Var, active=True):
        if not variable.fixed and columns.setdefault(id(variable), len(variables)) == len(variables):
            variables.append(variable)
    rows = []
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        name = f"The constraint '{constraint.parent_component().name}'"
        used, values, constant = line(name, constraint.body)
        lower, upper = _bounds(name, constraint)
        kept = values != 0
        rows.append(Row(used[kept], values[kept], lower - constant, upper - constant, name, Row.noise_of(constant)))
    lines = [line(name, expression) for name, expression in expressions]
    dense = np.zeros((len(lines), len(variables) + 1))
    for target, (used, values, constant) in zip(dense, lines, strict=True):
        target[used], target[-1] = values, constant
    for variable in variables:
        if not (variable.is_integer() or variable.is_continuous()):
            raise ModelError(f"The variable '{variable.name}' is neither integer nor continuous.")
    bounds = np.array([_bounds("A variable", variable) for variable in variables]).reshape(-1, 2)
    integer = np.array([variable.is_integer() for variable in variables], bool)
    matrices = Matrices(variables, bounds[:, 0], bounds[:, 1], integer, rows, dense)
    _refuse_huge_integers(matrices)
    return matrices


def _refuse_huge_integers(matrices: Matrices) -> None:
    """Floating point cannot tell huge integers apart, and GLPK aborts when it meets one."""
    reach = np.maximum(np.abs(matrices.lower), np.abs(matrices.upper))
    known = np.zeros(len(reach))
    for bound in (matrices.lower, matrices.upper):
        known = np.maximum(known, np.where(np.isfinite(bound), np.abs(bound), 0.0))
    possible = known.copy()
    for row in (row for row in matrices.rows if (matrices.integer & np.isinf(reach))[row.columns].any()):
        sides = [abs(side) for side in (row.lower, row.upper) if math.isfinite(side)]
        size = max([*sides, *(np.abs(row.values) * np.maximum(known[row.columns], 1.0))])
        free = np.isinf(reach[row.columns]) & (row.values != 0)
        np.maximum.at(possible, row.columns[free], size / np.maximum(np.abs(row.values[free]), 1e-200))
    for column in np.flatnonzero(matrices.integer & (possible > LARGEST_INTEGER)).tolist():
        raise ModelError(
            f"The integer variable '{matrices.variables[column].name}' can grow beyond {LARGEST_INTEGER:g}, "
            "where solvers cannot count. Give it tighter bounds, or scale the model."
        )


def _refuse_other_components(model: Any) -> None:
    if not model.is_constructed():
        raise ModelError("The model is abstract. Call create_instance() first.")
    for block in model.block_data_objects(active=True):
        for component in block.component_objects(active=True, descend_into=False):
            kind = component.ctype.__name__
            if kind not in _KNOWN_KINDS and any(getattr(each, "active", True) for each in _members(component)):
                raise ModelError(f"'{component.name}' ({kind}) is no linear constraint. Transform it first.")


def _members(component: Any) -> list[Any]:
    return list(component.values()) if hasattr(component, "values") else [component]


def _linear(name: str, expression: Any) -> tuple[Sequence[Any], Floats, float]:
    from pyomo.repn import generate_standard_repn

    try:
        form = generate_standard_repn(expression, quadratic=False)
        numbers = np.array([*form.linear_coefs, form.constant], float)
    except (ValueError, TypeError, AttributeError, ArithmeticError) as error:
        raise ModelError(f"{name} cannot be evaluated: {error}") from error
    if not form.is_linear():
        raise ModelError(f"{name} is nonlinear. Only linear models can be solved.")
    if not (np.abs(numbers) < INFINITE).all():
        raise ModelError(f"{name} has a coefficient that is NaN, infinite or above {INFINITE:g}.")
    return form.linear_vars, numbers[:-1], float(numbers[-1])


def _bounds(name: str, component: Any) -> tuple[float, float]:
    try:
        lower, upper = component.lb, component.ub
    except ValueError as error:
        raise ModelError(f"{name} has an invalid bound: {error}") from error
    lower = -math.inf if lower is None or lower <= -INFINITE else float(lower)
    upper = math.inf if upper is None or upper >= INFINITE else float(upper)
    if not (lower < INFINITE and upper > -INFINITE):
        raise ModelError(f"{name} has a bound that is NaN or infinite on the wrong side.")
    return lower, upper


def with_one_and_count(matrices: Matrices) -> Matrices:
    """Two more integer columns: one fixed at 1, and the sum of the binaries.

    Branching on the sum saves a third of the time on knapsacks.
    """
    binaries = np.flatnonzero(matrices.integer & (matrices.lower == 0) & (matrices.upper == 1))
    size = len(matrices.integer)
    return Matrices(
        matrices.variables,
        np.append(matrices.lower, [1, 0]),
        np.append(matrices.upper, [1, len(binaries)]),
        np.append(matrices.integer, [True, True]),
        [*matrices.rows, Row(np.append(binaries, size + 1), np.append(np.ones(len(binaries)), -1.0), 0.0, 0.0)],
        np.insert(matrices.expressions, [size, size], 0.0, axis=1),
    )
