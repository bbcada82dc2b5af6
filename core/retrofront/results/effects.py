"""What each measure saves within its plan: the finished plan is simulated again with that one measure left out.

Buildings do not affect each other, so one trial leaves out a measure in every building at once. A building that a plant
heats is credited with the change in its own share, and a plant with the change in all that it serves.
"""

import contextlib
import functools
import itertools
from collections.abc import Hashable, Sequence

import numpy as np

from retrofront.arrays import Floats, Ints
from retrofront.errors import DataError, PluginError, StudyError
from retrofront.evaluation.appraisal import Appraisal
from retrofront.evaluation.decisions import columns_of
from retrofront.expressions.formulas import Formula
from retrofront.expressions.tracing import Formulas
from retrofront.plugins.records import Building

_MOST_ENTRIES = 10_000_000  # choices in the trials that are held at a time


def savings_of_measures(formulas: Formulas, names: Sequence[str], plans: Ints) -> Floats:
    """As [plan, space, objective]. NaN where a space is kept, or its building has no such value of its own."""
    study, columns = formulas.study, columns_of(formulas.study)
    saved = np.full((*plans.shape, len(names)), np.nan)
    traced = functools.cache(functools.partial(_of_member, formulas))
    for members in (each for each in (study.buildings, study.plants) if each and names):
        affected = [name for member in members for name in _affected_by(member)]
        wanted: dict[Hashable, Formula] = {
            (member, name): formula for member in affected for name in names if (formula := traced(name, member))
        }
        # By member, as [plan, space]: the number of the trial that leaves it out. Trial 0 is the plan itself.
        changed = {member.id: plans[:, columns[member.id]] > 0 for member in members}
        turns: dict[str, Ints] = {name: np.where(own, np.cumsum(own, axis=1), 0) for name, own in changed.items()}
        count = 1 + max(int(own.max(initial=0)) for own in turns.values())
        step = max(1, _MOST_ENTRIES // (count * plans.shape[1]))
        for some in (slice(start, start + step) for start in range(0, len(plans) if count > 1 else 0, step)):
            trials = np.repeat(plans[None, some], count, axis=0)  # [trial, plan, space]
            for (name, own), trial in itertools.product(turns.items(), range(1, count)):
                trials[trial, :, columns[name]][own[some] == trial] = 0
            appraisal = Appraisal(formulas.inventory, wanted, trials.reshape(-1, plans.shape[1]))
            for member in members:
                for at, name in enumerate(names):
                    if all((each, name) in wanted for each in _affected_by(member)):
                        values = np.sum([appraisal.values((each, name)) for each in _affected_by(member)], axis=0)
                        saved[some, columns[member.id], at] = _losses(values.reshape(count, -1), turns[member.id][some])
    return saved


def _affected_by(member: Building) -> tuple[str, ...]:
    return (member.id, *member.serves)


def _losses(values: Floats, turns: Ints) -> Floats:
    """From [trial, plan] to [plan, space]."""
    without = values[turns, np.arange(len(turns))[:, None]]
    return np.where(turns > 0, without - values[0][:, None], np.nan)


def _of_member(formulas: Formulas, name: str, member: str) -> Formula | None:
    """In the year after the last stage, and with that member's totals alone, so that no other is simulated for it."""
    study, objective = formulas.study, formulas.study.objective(name)
    view = formulas.view(after=study.work_years[-1], member=member)
    with contextlib.suppress(DataError, PluginError, StudyError):
        return formulas.trace(objective.value, study.registry.owner(objective), f"the objective '{name}'", view)
    return None
