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
from retrofront.evaluation.problem import Problem
from timing import SHARED, problem_of, report, timed

NAMES = ["space_heating", "investment"]


class Genes(GeneticProblem):
    """An integer gene per space. Every plan that is visited is remembered."""

    def __init__(self, problem: Problem) -> None:
        highest = [len(domain) - 1 for domain in problem.domains]
        super().__init__(n_var=len(highest), n_obj=len(problem.question.objectives), xl=0, xu=highest, vtype=int)
        self.problem, self.visited = problem, []

    def _evaluate(self, x: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
        out["F"] = self.problem.score(x.astype(np.int64))[0]
        self.visited.append(out["F"])


def evolve(problem: Problem, until: tuple[str, float]) -> np.ndarray:
    """The scores of every plan that NSGA-II visits, in so many generations or seconds."""
    genes = Genes(problem)
    mutation = PM(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair())
    algorithm = NSGA2(100, IntegerRandomSampling(), crossover=UniformCrossover(), mutation=mutation)
    minimize(genes, algorithm, until, seed=1, copy_algorithm=False)
    return np.concatenate(genes.visited)


def true_points(points: np.ndarray, front: np.ndarray) -> int:
    return sum(((points[:, 0] <= heat * 1.0001) & (points[:, 1] <= cost)).any() for heat, cost in front)


def run() -> None:
    study = retrofront.load(SHARED / "studies/lamella.toml")
    front = np.array(json.loads((SHARED / "reference/lamella.json").read_text())["fronts"][0]["points"])
    ours, result = timed(lambda: retrofront.solve(study, NAMES, "complete", front_only=True))
    theirs, visited = timed(lambda: evolve(problem_of(study, NAMES), ("n_gen", 3000)), 1)
    found = np.array([[plan.values[name] for name in NAMES] for plan in result.plans])
    report("complete lamella front, NSGA-II / retrofront", f"{theirs:.1f} s / {ours:.2f} s = {theirs / ours:.0f}")
    report(
        f"of its {len(front)} points, NSGA-II and retrofront find",
        f"{true_points(visited, front)} and {true_points(found, front)}",
    )
