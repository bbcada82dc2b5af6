"""A plan's ledger: what it receives and pays, by name and year."""

import contextlib
from collections.abc import Iterator

from retrofront.errors import DataError
from retrofront.evaluation.appraisal import Appraisal
from retrofront.expressions.formulas import Formula, tidy
from retrofront.expressions.tracing import Formulas
from retrofront.results.record import Ledger


def ledger_formulas(formulas: Formulas) -> dict[str, Formula]:
    """For each line, a formula whose sums are its years. None if the study lacks the data for one of them."""
    with contextlib.suppress(DataError):
        lines = formulas.linearly(lambda view: view.cash_flows, formulas.view())
        return {name: Formula(tuple(series)) for name, series in lines.items()}
    return {}


def ledgers(appraisal: Appraisal, lines: dict[str, Formula], plans: int) -> Iterator[Ledger]:
    """For each plan, without its empty lines. The appraisal has each line's formula as a key."""
    amounts = {name: tidy(appraisal.sums(formula)) for name, formula in lines.items()}
    for plan in range(plans):
        yield {name: [each or 0 for each in own[plan].tolist()] for name, own in amounts.items() if own[plan].any()}
