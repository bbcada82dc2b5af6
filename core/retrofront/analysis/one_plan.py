"""One plan beside the baseline, with the limits and rules that it breaks."""

import numpy as np
from attrs import frozen

from retrofront.errors import StudyError
from retrofront.evaluation.appraisal import Appraisal, examine
from retrofront.evaluation.choosing import Choices, read_choices
from retrofront.evaluation.decisions import baseline_of
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.question import Question
from retrofront.expressions.tracing import Formulas
from retrofront.results.assemble import values_of
from retrofront.results.ledger import ledger_formulas, ledgers
from retrofront.results.record import Ledger, Values
from retrofront.study.model import Study


@frozen
class OnePlan:
    """`omissions` says what could not be worked out, and why."""

    baseline: Values
    values: Values
    breaks: list[str]
    omissions: list[str]
    ledger: Ledger


def look_at(study: Study, choices: Choices) -> OnePlan:
    plan, formulas = read_choices(study, choices), Formulas(Inventory.quick(study))
    baseline, values = values_of(formulas, np.vstack([baseline_of(study), plan]))
    omissions = formulas.omissions(study.registry.objectives)
    try:
        question = Question.of(formulas, ())
    except StudyError as error:  # the values are still of use
        question = Question((), (), study.rules)
        omissions.append(f"The limits were not checked: {error}")
    lines = ledger_formulas(formulas)
    (ledger,) = ledgers(Appraisal(formulas.inventory, {each: each for each in lines.values()}, plan), lines, 1)
    return OnePlan(baseline, values, examine(formulas.inventory, question, plan)[1][0], omissions, ledger)
