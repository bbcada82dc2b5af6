"""Works out the plugins' details, and each plan's values in the scenarios."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from attrs import frozen

from retrofront.errors import DataError
from retrofront.expressions.algebra import linear
from retrofront.expressions.formulas import Formula
from retrofront.expressions.tracing import Formulas
from retrofront.plugins.calling import blame
from retrofront.plugins.details import Detail


@frozen(eq=False)
class Shown:
    """A detail's description for the result, and a formula whose sums are its figures."""

    about: dict[str, Any]
    formula: Formula


def details_of(formulas: Formulas) -> Iterator[Shown]:
    """Those that the study has the data for."""
    study = formulas.study
    for plugin, detail in study.registry.hooks.gather("retrofront_details", Detail):
        if detail.kind in ("bars", "line") or (detail.kind == "stage" and study.stages):
            with contextlib.suppress(DataError), blame(plugin, f"the detail '{detail.name}'"):
                labels, figures = _figures(formulas, detail)
                about = {
                    "name": detail.name,
                    "label": detail.label,
                    "unit": study.spelt(detail.unit),
                    "kind": detail.kind,
                }
                yield Shown(about | {"labels": list(labels)}, Formula(tuple(map(linear, figures))))


def _figures(formulas: Formulas, detail: Detail) -> tuple[Sequence[Any], Sequence[Any]]:
    years, trace = formulas.study.work_years, formulas.linearly

    def after(year: int) -> Any:
        return trace(lambda view: detail.value(view, year), formulas.view(after=year))

    if detail.kind == "stage":
        return years, [after(year) for year in years]
    value = trace(detail.value, formulas.view())
    return (list(map(str, value)), list(value.values())) if detail.kind == "bars" else (range(len(value)), list(value))
