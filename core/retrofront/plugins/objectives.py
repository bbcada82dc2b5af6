"""Objectives and constraints: small functions of a plan, which is given to them as a `retrofront.PlanView`."""

from collections.abc import Callable, Iterable
from typing import Any, Literal

from attrs import field, frozen, validators

Role = Literal["energy", "outlay", "lifetime_cost", "worth", "running_cost", "return_time", "carbon", "other"]


def _names(names: str | Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


@frozen
class Objective:
    """Something to minimise or maximise. `value(plan)` returns a linear expression, a ratio or a Measure.

    Each name in `needs` becomes a key of options: 0 where absent, and counted per m² or once.
    "{currency}" in `unit` stands for the study's currency. `label` is its name in plain words.
    An objective with a `role` is worked out for every plan of a result, chosen or not. The role tells the report
    what the built-in ones stand for, and "other" asks for nothing more. With `shown_with`, that is done only in a study
    that has this key at its top. `grades(study)` names the values 1, 2, …: people see those, and limits may use them.
    `note(study)` is what a board must know to read it, in whole sentences under the report's first table.
    One that `gives_way` is dropped if another plugin has an objective of its name.
    """

    name: str = field(validator=validators.matches_re(r"[A-Za-z][\w.-]*"))
    unit: str = field(validator=validators.instance_of(str))
    sense: Literal["min", "max"] = field(validator=validators.in_(("min", "max")))
    value: Callable[[Any], Any] = field(validator=validators.is_callable())
    needs: tuple[str, ...] = field(default=(), converter=_names)
    meaning: str = field(default="", kw_only=True)
    label: str = field(default="", kw_only=True)
    role: Role | None = field(default=None, kw_only=True)
    shown_with: str = field(default="", kw_only=True)
    grades: Callable[[Any], Iterable[str]] = field(default=lambda study: (), kw_only=True)
    note: Callable[[Any], str] = field(default=lambda study: "", kw_only=True)
    gives_way: bool = field(default=False, kw_only=True)


@frozen
class Constraint:
    """A condition on every plan: `value(plan)` lies between `min` and `max`.

    With `each_building` it holds for each building by itself.
    """

    name: str
    value: Callable[[Any], Any] = field(validator=validators.is_callable())
    min: float | None = field(default=None, kw_only=True)
    max: float | None = field(default=None, kw_only=True)
    each_building: bool = field(default=False, kw_only=True)
