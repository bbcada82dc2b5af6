"""Details: what a result shows about each plan, beyond its objectives."""

from collections.abc import Callable
from typing import Any, Literal

from attrs import field, frozen, validators


@frozen
class Detail:
    """`value` returns linear expressions, as an objective's function does.

    - "stage": `value(plan, year)` is a figure for the roadmap. The view's `mean` and `total` are those of the
      building as it stands after the work of that year.
    - "bars": `value(plan)` maps labels to figures, which are drawn beside the baseline's.
    - "line": `value(plan)` is a series over the years.
    - "check": `value(plan)` is a figure, which may be a ratio, that `retrofront check` shows for the baseline.
    """

    name: str
    label: str
    unit: str
    kind: Literal["stage", "bars", "line", "check"] = field(
        validator=validators.in_(("stage", "bars", "line", "check"))
    )
    value: Callable[..., Any] = field(validator=validators.is_callable())
