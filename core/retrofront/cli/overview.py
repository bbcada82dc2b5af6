"""Shows what was understood of a study."""

import retrofront
from retrofront.cli import terminal
from retrofront.plans.brief import Brief
from retrofront.plans.formulas import Formulas
from retrofront.results.wording import number
from retrofront.study.model import Study


def show_study(study: Study) -> None:
    Brief.of(Formulas(study), study.objectives)
    baseline = retrofront.evaluate(study)
    terminal.warn(study.warnings)
    count = study.plan_count
    terminal.say(f"{study.path}: no mistakes found. {len(study.options):,} options give {count:,} plans.\n")
    rows = [[name, number(baseline[name], study.unit(name)), study.unit(name)] for name in study.objectives]
    terminal.table(["Objective", "Baseline", "Unit"], rows, numeric=(1,))
