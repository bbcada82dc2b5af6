"""Which plans a result names, and a handful that show the whole front."""

from collections.abc import Sequence

import numpy as np

from retrofront.arrays import Floats
from retrofront.pareto.dominance import normalised, spread
from retrofront.proof import Proof
from retrofront.results.record import Column, Named, Plan, Record
from retrofront.results.wording import in_sentence

BALANCE = "Best balance"
_ALWAYS_NAMED = ("lifetime_cost", "carbon", "energy")
_AS_GOOD_AS_BEST = 2e-3  # a gap that a second search by the same method would hardly narrow


def ranks(plans: Sequence[Plan], columns: Sequence[Column]) -> Floats:
    """As [plan, column]: lower is better."""
    values = np.array([[plan[column.name] for column in columns] for plan in plans], float)
    signs = [1 if column.sense == "min" else -1 for column in columns]
    return np.asarray(np.nan_to_num(values.reshape(-1, len(columns)) * signs, nan=np.inf, posinf=np.inf))


def handful(result: Record, count: int = 6) -> list[int]:
    """Indices of plans that lie far apart, from the lightest to the deepest in the first objective."""
    points = normalised(ranks(result.plans, result.objectives))
    return sorted(spread(points, count).tolist(), reverse=True)


def balanced(scores: Floats) -> int | None:
    """The plan that is nearest to being best in everything, with each objective's range as its unit."""
    plans, objectives = scores.shape
    return int((normalised(scores) ** 2).sum(axis=1).argmin()) if objectives > 1 and plans > 2 else None


def by_role(columns: Sequence[Column], role: str) -> Column | None:
    return next((column for column in columns if column.role == role), None)


def is_always_named(column: Column) -> bool:
    return column.role in _ALWAYS_NAMED


def worth_naming(columns: Sequence[Column], chosen: Sequence[str]) -> list[Column]:
    """The objectives whose best plan gets a name. The least outlay gets none, since that is to do the least."""
    always = [column for role in _ALWAYS_NAMED if (column := by_role(columns, role))]
    others = (each for each in columns if each.name in chosen and each.role != "outlay")
    return always + [column for column in others if column not in always]


def is_as_good_as_best(proof: Proof) -> bool:
    return proof.gap is not None and proof.gap <= _AS_GOOD_AS_BEST


def title_of(column: Column, proof: Proof | None) -> str:
    """It says no more than the evidence does. With no `proof`, no search was made for the plan."""
    word = "Best" if column.grades else "Lowest" if column.sense == "min" else "Highest"
    title = f"{'Deepest cut in' if column.role == 'energy' else word} {in_sentence(column.label)}"
    if proof is None:
        return f"{title} of those listed"
    return title if is_as_good_as_best(proof) else f"{title} found"


def named_plans(result: Record) -> list[Named]:
    """The result's own. If it has none, as in one from the first release, the best of its front stand in."""
    if result.named:
        return result.named
    outlay = by_role(result.columns, "outlay")
    spent = ranks(result.plans, [outlay])[:, 0] if outlay else np.zeros(len(result.plans))
    picks = [
        (title_of(column, None), column.name, int(np.lexsort((spent, ranks(result.plans, [column])[:, 0]))[0]))
        for column in worth_naming(result.columns, [each.name for each in result.objectives])
    ]
    if (knee := balanced(ranks(result.plans, result.objectives))) is not None:
        picks.insert(1, (BALANCE, "", knee))
    return [Named(title, name, result.plans[at], at) for title, name, at in picks or [("The first plan", "", 0)]]


def beating(
    result_plans: Sequence[Plan], plan: Plan, objectives: Sequence[Column], outlay: Column | None
) -> int | None:
    """The index of a plan that is no worse in any objective, and better in one.

    One that costs no more goes first, and then the best in the objectives, taken in order.
    """
    theirs, own = ranks(result_plans, objectives), ranks([plan], objectives)
    beats = np.flatnonzero((theirs <= own).all(axis=1) & (theirs < own).any(axis=1)).tolist()
    costs_more = ranks(result_plans, [outlay]) > ranks([plan], [outlay]) if outlay else np.zeros((len(theirs), 1))
    return min(beats, key=lambda at: (costs_more[at, 0], *theirs[at]), default=None)
