"""What a release promises, as plain data. `python tests/support/release.py FOLDER` records it for the studies there."""

import inspect
import json
import sys
from pathlib import Path

import typer

import retrofront
import retrofront.testing
from retrofront.cli.main import app


def parameters(function):
    """Each parameter's name, kind and default. A default that is not a plain value is only noted."""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:
        return []

    def default(value):
        if value is inspect.Parameter.empty:
            return "required"
        return repr(value) if isinstance(value, str | int | float | tuple | None) else "optional"

    return [[each.name, each.kind.name, default(each.default)] for each in found]


def calls():
    """Every public function, class, method and attribute, with its parameters."""
    found = {}
    for module in (retrofront, retrofront.testing):
        for name in module.__all__:
            thing = getattr(module, name)
            own = getattr(thing, "__module__", "").startswith("retrofront") and callable(thing)
            found[name] = parameters(thing) if own else []
            for member in dir(thing) if own and inspect.isclass(thing) else ():
                if not member.startswith("_"):
                    value = getattr(thing, member, None)
                    found[f"{name}.{member}"] = parameters(value) if inspect.isfunction(value) else []
    return found


def hooks():
    module = next(
        module for name, module in sys.modules.items() if name.endswith(".hookspecs") and "retrofront" in name
    )
    return {
        name: list(inspect.signature(hook).parameters) for name, hook in vars(module).items() if "retrofront_" in name
    }


def flags():
    commands = typer.main.get_command(app).commands
    return {
        name: [flag for p in each.params for flag in (*p.opts, *p.secondary_opts)] for name, each in commands.items()
    }


def answer(path):
    """The values of the plans that a run gives, and every objective for three of them."""
    study = retrofront.load(path)
    result = retrofront.solve(study, cache=False)
    some = result.plans[:: max(len(result.plans) // 2, 1)]
    return {
        "claim": result.proof.claim,
        "front": [[plan.values[name] for name in study.objectives] for plan in result.plans],
        "plans": [
            {"choices": p.choices, "years": p.years, "values": retrofront.evaluate(study, p.choices, p.years)}
            for p in some
        ],
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    answers = {path.name: answer(path) for path in sorted(folder.glob("*.toml"))}
    record = {"calls": calls(), "hooks": hooks(), "flags": flags(), "answers": answers}
    (folder / "record.json").write_text(json.dumps(record, separators=(",", ":")) + "\n", encoding="utf-8")
