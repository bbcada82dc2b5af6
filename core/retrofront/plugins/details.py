"""Details: what a result shows about each plan, beyond its objectives."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, get_args

from attrs import field, frozen, validators

Kind = Literal["stage", "bars", "line", "check", "state"]


@frozen
class Detail:
    """`value` returns linear expressions, as an objective's function does.

    - "stage": `value(plan, year)` is a figure for the roadmap. The view's `mean` and `total` are those of the
      building as it stands after the work of that year.
    - "bars": `value(plan)` maps labels to figures, which are drawn beside the baseline's.
    - "line": `value(plan)` is a series over the years.
    - "check": `value(plan)` is a figure, which may be a ratio, that `retrofront check` shows for the baseline. One in
      the unit "share" is how far the model lies above something measured, and the report says that too.
    - "state": `value(plan)` is a figure, which may be a ratio, of the buildings as they stand in one year. It is
      worked out for today, before and after each stage, and for the finished work. `grades` are as an objective's, and
      `limits(study)` gives levels by label, which are drawn on a chart of it.
    """

    name: str
    label: str
    unit: str
    kind: Kind = field(validator=validators.in_(get_args(Kind)))
    value: Callable[..., Any] = field(validator=validators.is_callable())
    grades: Callable[[Any], Iterable[str]] = field(default=lambda study: (), kw_only=True)
    limits: Callable[[Any], Mapping[str, float]] = field(default=lambda study: {}, kw_only=True)
