"""Shows what was understood of a study."""

import math

import retrofront
from retrofront.cli import terminal
from retrofront.plans.appraisal import decisions_of
from retrofront.plans.brief import Brief
from retrofront.plans.formulas import Formulas
from retrofront.results.wording import number
from retrofront.study.model import Study


def show_study(study: Study) -> None:
    Brief.of(Formulas(study), study.objectives)
    baseline = retrofront.evaluate(study)
    terminal.warn(study.warnings)
    count = math.prod(d.size - d.space["must_replace"] for m in study.members for d in decisions_of(study, m))
    terminal.say(f"{study.path}: no mistakes found. {len(study.options):,} options give {count:,} plans.\n")
    rows = [[name, number(baseline[name], study.unit(name)), study.unit(name)] for name in study.objectives]
    terminal.table(["Objective", "Baseline", "Unit"], rows, numeric=(1,))
