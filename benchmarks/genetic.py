"""The complete heat-and-investment front of the lamella block, against NSGA-II on the same simulator."""

import json

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as GeneticProblem
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize

import retrofront
from retrofront.evaluation.problem import Task
from retrofront.evaluation.tabulator import Problem
from retrofront.expressions.formulas import Formulas
from retrofront.expressions.question import Brief
from timing import SHARED, report, timed

NAMES = ["space_heating", "investment"]


class Genes(GeneticProblem):
    """An integer gene per space. Every plan that is visited is remembered."""

    def __init__(self, task: Task) -> None:
        super().__init__(n_var=len(task.domains), n_obj=2, xl=0, xu=[len(d) - 1 for d in task.domains], vtype=int)
        self.task, self.visited = task, []

    def _evaluate(self, x: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
        out["F"] = self.task.score(x.astype(np.int64))[0]
        self.visited.append(out["F"])


def evolve(task: Task) -> np.ndarray:
    genes = Genes(task)
    mutation = PM(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair())
    algorithm = NSGA2(100, IntegerRandomSampling(), crossover=UniformCrossover(), mutation=mutation)
    minimize(genes, algorithm, ("n_gen", 3000), seed=1)
    return np.concatenate(genes.visited)


def true_points(points: np.ndarray, front: np.ndarray) -> int:
    return sum(((points[:, 0] <= heat * 1.0001) & (points[:, 1] <= cost)).any() for heat, cost in front)


def run() -> None:
    study = retrofront.load(SHARED / "studies/lamella.toml")
    front = np.array(json.loads((SHARED / "reference/lamella.json").read_text())["fronts"][0]["points"])
    ours, result = timed(lambda: retrofront.solve(study, NAMES, "complete"))
    task = Task.of(Problem(study, study.members), Brief.of(Formulas(study), NAMES))
    theirs, visited = timed(lambda: evolve(task), 1)
    found = np.array([[plan.values[name] for name in NAMES] for plan in result.plans])
    report(
        "complete lamella front, NSGA-II / retrofront",
        f"{theirs:.1f} s / {ours:.2f} s = {theirs / ours:.0f}",
        "≥ 10, aim 50",
    )
    report(
        f"of its {len(front)} points, NSGA-II and retrofront find",
        f"{true_points(visited, front)} and {true_points(found, front)}",
        "all",
    )
