"""The error of the thesis's linearisation beside ours, on the lamella block."""

import attrs

import retrofront
from timing import SHARED, report


def run() -> None:
    study = retrofront.load(SHARED / "studies/lamella.toml")
    search = study.settings.search | {"correct": False}
    for changes in ({"method": "thesis", "pieces": 1}, {"method": "thesis", "pieces": 3}, {"method": "adaptive"}):
        settings = attrs.evolve(study.settings, linearisation=study.settings.linearisation | changes, search=search)
        fit = retrofront.solve(attrs.evolve(study, settings=settings), grid=1, front_only=True).run["linearisation"]
        what = f"mean and worst error, `{fit['method']}` with {fit['planes']} plane{'s' * (fit['planes'] > 1)}"
        report(what, f"{fit['mean_error']:.2%}, {fit['worst_error']:.2%}")
