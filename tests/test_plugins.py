import importlib.metadata
import re
import runpy
import subprocess
import sys
import tomllib

import pytest

import retrofront
from retrofront.plugins import hookspecs
from retrofront.plugins.registry import Registry
from retrofront.testing import check_plugin
from support import studies
from support.enumeration import Everything, assert_same_front, found
from support.shared import EXAMPLES, ROOT

GUIDE = (ROOT / "docs/plugins.md").read_text(encoding="utf-8")
HOOKS = [name for name in vars(hookspecs) if name.startswith("retrofront_")]


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", GUIDE, re.DOTALL)


def plugin(folder, hook, body, arguments=""):
    path = folder / "mine.py"
    path.write_text(f"from retrofront import *\n@hookimpl\ndef {hook}({arguments}):\n    {body}\n", encoding="utf-8")
    return path


@pytest.fixture
def tutorial(tmp_path):
    (tmp_path / "mine.py").write_text("\n".join(["import numpy", *blocks("python")]), encoding="utf-8")
    data, extra = studies.small(window=1), tomllib.loads(blocks("toml")[0])
    data["options"] = [option | {"site_days": 0.03} for option in data["options"]] + extra["options"]
    data["buildings"][0]["spaces"] += extra["spaces"]
    data["economics"]["most_site_days"] = 60
    return studies.load(tmp_path, data, plugins=[tmp_path / "mine.py"])


def test_the_tutorial_gives_the_right_values_and_front(tutorial):
    values = retrofront.evaluate(tutorial, {"house": {"court": "rain-garden"}})
    assert (values["site_days"], values["runoff"]) == pytest.approx((20, (22 - 12) + (44 - 12)))
    names, everything = ["runoff", "saved_per_day", "investment"], Everything(tutorial)
    front = everything.front(names, everything.values("site_days") <= 60)
    assert len(front) != len(everything.front(names))
    assert_same_front(found(tutorial, retrofront.solve(tutorial, names, "complete")), front)


@pytest.mark.usefixtures("tutorial")
def test_the_tutorial_passes_its_own_check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scope = {}
    exec(blocks("py")[0], scope)
    assert scope["check_plugin"] is check_plugin


def test_a_new_objective_takes_at_most_ten_lines():
    assert len([line for line in blocks("python")[0].splitlines() if line]) <= 10


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ('Measure([p.total("cost")], lambda x: x[:, 0], lambda level: [-1])', "wrong side"),
        ('Measure([p.total("cost")], lambda x: x[:, 0] * len(x), lambda level: [1])', "other plans in its batch"),
    ],
)
def test_the_check_finds_a_faulty_plugin(tmp_path, body, words):
    path = plugin(tmp_path, "retrofront_objectives", f'return [Objective("odd", "", "max", lambda p: {body})]')
    with pytest.raises(AssertionError, match=words):
        check_plugin(path, studies.write(tmp_path, studies.small()))


def test_the_built_in_money_objectives_pass_the_check(tmp_path):
    assert check_plugin("money-objectives", studies.write(tmp_path, studies.small(2)), tolerance=0.05) is None


def test_the_example_package_is_found_by_its_entry_point(tmp_path, monkeypatch):
    project = tomllib.loads((EXAMPLES / "noise_plugin/pyproject.toml").read_text())["project"]
    (info := tmp_path / "retrofront_noise-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: retrofront-noise\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[retrofront]\n" + "".join(f"{k} = {v}\n" for k, v in project["entry-points"]["retrofront"].items())
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.syspath_prepend(EXAMPLES / "noise_plugin")
    assert importlib.metadata.version("retrofront-noise") == "1.0"
    data = studies.small()
    data["options"][5]["sound_reduction"] = 38
    values = retrofront.evaluate(studies.load(tmp_path, data), {"house": {"north": "window-1", "south": "window-1"}})
    assert values["noise"] == pytest.approx(0.1)


def objective(value):
    return "retrofront_objectives", f'return [Objective("odd", "", "min", lambda p: {value})]'


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (("retrofront_objectives", "return ["), "importing it.*SyntaxError"),
        (("retrofront_objectives", "pass\nimport nowhere"), "line 5.*nowhere"),
        (("retrofront_objectives", "raise KeyError('x')"), "retrofront_objectives.*line 4"),
        (("retrofront_objectives", "return [3]"), "list of Objective"),
        (("retrofront_objective", "pass"), "Did you mean 'retrofront_objectives'"),
        (("retrofront_objectives", 'return [Objective("lcc", "", "min", id)]'), "already defined.*another name"),
        (("retrofront_objectives", 'return [Objective("odd", "", "least", id)]'), "sense"),
        (("retrofront_simulations", 'return [Simulation("s", [], ["hot_water"], id)]'), "already given"),
        (objective("1 / 0"), "'odd'.*ZeroDivisionError"),
        (objective("None"), "NoneType"),
        (objective("p.total('cost') * float('nan')"), "NaN"),
        (objective("p.total('cost') * p.total('rent')"), "nonlinear.*Simulation"),
        (objective("p.total('cost') ** 2"), "nonlinear"),
        (objective("max(p.total('cost'), 5)"), "nonlinear"),
        (objective("p.yearly('cost')"), "Sum it"),
        (("retrofront_part_quantities", "return {'cost': float('nan')}", "part"), "house/roof.*NaN"),
        (
            (
                "retrofront_simulations",
                'return [Simulation("thermal", ["h_window"], ["space_heating"], '
                'lambda b: lambda t, w: {w[0]: float("nan")}, replaces=True)]',
            ),
            "NaN",
        ),
    ],
)
def test_a_broken_plugin_is_named_with_the_cause(tmp_path, cli, source, words):
    path = plugin(tmp_path, *source)
    code, _, err = cli("evaluate", studies.write(tmp_path, studies.small()), "--plugin", path)
    assert code == 2
    assert re.search(f"mine.py.*{words}", err, re.DOTALL), err


def heat(tmp_path, path):
    return retrofront.evaluate(studies.load(tmp_path, studies.small(), plugins=[path]))["space_heating"]


def test_hook_retrofront_objectives(tmp_path):
    study = studies.load(tmp_path, studies.small(), plugins=[plugin(tmp_path, *objective("2 * p.value('lcc') + 1"))])
    values = retrofront.evaluate(study)
    assert values["odd"] == pytest.approx(2 * values["lcc"] + 1, abs=0.01)


def test_hook_retrofront_component_types(tutorial):
    assert tutorial.buildings[0].spaces[-1]["retention"] == 0


def test_hook_retrofront_cash_flows(tutorial):
    (plan,) = retrofront.solve(tutorial, ["runoff"]).plans
    assert plan.ledger["state grant"][0] == pytest.approx(min(0.2 * plan["investment"], 100_000))
    assert len([line for line in blocks("python")[2].splitlines() if line]) <= 8  # and the import


def test_the_tutorial_s_worst_building(tutorial):
    values = retrofront.evaluate(tutorial)
    assert values["worst_house"] == pytest.approx(values["space_heating"] / tutorial.buildings[0]["floor_area"])


def test_hook_retrofront_commands(tmp_path, cli, monkeypatch):
    body = 'return [Command("area", "", lambda study, _: Output(files={"a.csv": [{"id": "=1", "n": study.years}]}))]'
    registry = Registry([plugin(tmp_path, "retrofront_commands", body)])
    monkeypatch.setattr("retrofront.cli.added.commands", lambda: registry.commands)
    assert cli("area", studies.write(tmp_path, studies.small()), "--out", "out")[0] == 0
    assert (tmp_path / "out/a.csv").read_text(encoding="utf-8-sig").split() == ["id,n", "'=1,30"]


@pytest.mark.parametrize("name", ["site-days", "grants"])
def test_a_new_plugin_package_passes_its_own_test(tmp_path, cli, name):
    assert cli("new", "--plugin-package", name)[0] == 0
    project = tomllib.loads((tmp_path / name / "pyproject.toml").read_text())["project"]
    (module,) = project["entry-points"]["retrofront"].values()
    assert (tmp_path / name / f"{module}.py").exists()
    assert subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=tmp_path / name, check=False).returncode == 0
    assert cli("new", "--plugin-package", name)[0] == cli("new", "--plugin-package", "no good")[0] == 2


def test_hook_retrofront_keys(tutorial):
    assert tutorial.economics["most_site_days"] == 60


def test_hook_retrofront_constraints(tutorial):
    assert 40 < max(plan.values["site_days"] for plan in retrofront.solve(tutorial, ["ghg", "site_days"]).plans) <= 60


def test_hook_retrofront_simulations(tmp_path):
    simulation = (
        'Simulation("thermal", ["floor_area"], ["space_heating"], lambda b: lambda t, w: {w[0]: 7}, replaces=True)'
    )
    study = studies.load(
        tmp_path, studies.small(), plugins=[plugin(tmp_path, "retrofront_simulations", f"return [{simulation}]")]
    )
    assert retrofront.solve(study).baseline["space_heating"] == 7


@pytest.mark.parametrize(
    ("hook", "argument", "count"),
    [("retrofront_part_quantities", "part", 6), ("retrofront_building_quantities", "building", 1)],
)
def test_hook_retrofront_part_quantities_and_retrofront_building_quantities(tmp_path, hook, argument, count):
    study = studies.load(
        tmp_path, studies.small(), plugins=[plugin(tmp_path, hook, "return {'maintenance': 5}", argument)]
    )
    assert retrofront.evaluate(study)["maintenance_cost"] == 5 * count


def test_hook_retrofront_check_record(tmp_path):
    with pytest.raises(retrofront.StudyError, match=r"options\[wall-2\]: no"):
        heat(
            tmp_path,
            plugin(tmp_path, "retrofront_check_record", "if record.id == 'wall-2': raise DataError('no')", "record"),
        )


def test_hook_retrofront_check_study(tmp_path):
    with pytest.raises(retrofront.StudyError, match="name: Small"):
        heat(tmp_path, plugin(tmp_path, "retrofront_check_study", "yield 'name', study.name", "study"))


def test_hook_retrofront_warnings(tmp_path):
    path = plugin(tmp_path, "retrofront_warnings", "yield 'name', f'is only {study.name}.'", "study")
    assert "name: is only Small." in retrofront.solve(studies.load(tmp_path, studies.small(), plugins=[path])).warnings


def test_hook_retrofront_solvers(tmp_path):
    body = "from retrofront.solvers.glpk import GlpkSession; return [Solver('own', GlpkSession)]"
    study = studies.load(tmp_path, studies.small(), plugins=[plugin(tmp_path, "retrofront_solvers", body)])
    assert retrofront.solve(study, solver="own").run["solver"] == "own"


def test_hook_retrofront_starter(tmp_path, cli):
    cli("new", "here", "--plugin", plugin(tmp_path, "retrofront_starter", "return {'study.toml': 'name = \"mine\"'}"))
    assert (tmp_path / "here/study.toml").read_text() == 'name = "mine"'


@pytest.mark.parametrize("hook", HOOKS)
def test_every_hook_is_documented_and_tested(hook):
    assert getattr(hookspecs, hook).__doc__
    assert f"| `{hook}(" in GUIDE
    assert any(name.startswith("test_hook_") and hook in name for name in globals())


def test_the_reference_pages_are_current():
    for name, text in runpy.run_path(str(ROOT / "docs/generate.py"))["pages"]().items():
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == text, "run python docs/generate.py"


def test_hook_retrofront_details(tmp_path):
    body = 'return [Detail("d", "D", "{currency}", "bars", lambda p: {"twice": 2 * p.value("investment")})]'
    plan = retrofront.solve(
        studies.load(tmp_path, studies.small(), plugins=[plugin(tmp_path, "retrofront_details", body)])
    ).plans[0]
    assert plan.details["d"] == pytest.approx([2 * plan.values["investment"]])


@pytest.mark.whole_result
def test_hook_retrofront_cost_items(tmp_path):
    """The items no longer add up to the investment, and a last line makes up for it."""
    body = 'return [CostItem("cost", 0.1 * plan.purchases("cost"), label="Design")]'
    own = plugin(tmp_path, "retrofront_cost_items", body, "plan")
    plan = retrofront.solve(studies.load(tmp_path, studies.small(), plugins=[own])).plans[0]
    tenth = pytest.approx(0.1 * plan["investment"])
    assert [(line["label"], abs(line["cost"])) for line in plan.measures[-2:]] == [
        ("Design", tenth),
        ("Other costs", tenth),
    ]


def test_hook_retrofront_importers(tmp_path, cli):
    (tmp_path / "mine.py").write_text(
        "from retrofront import *\n"
        "def read(file):\n    area = float(file.text(1).split()[1])\n"
        "    walls = [Surface('wall', 300, u=0.5), Surface('wall', 40, u=1.0, beyond='unheated')]\n"
        "    return BuildingModel([ModelBuilding('a \"b\"\\n', walls, floor_area=area)], notes=['One hut.'])\n"
        "@hookimpl\ndef retrofront_importers(): return [Importer('huts', lambda f: f.head.startswith('HUT'), read)]\n"
    )
    (tmp_path / "one.hut").write_text("HUT 120")
    assert "One hut." in cli("new", "mine", "--from", "one.hut", "--plugin", "mine.py")[1]
    assert re.search(r"opaque parts +W/K +2[01]\d", cli("check", "mine")[1])


def test_hook_retrofront_draft(tmp_path, cli):
    body = "return Draft({'study.toml': f'name = \"{model.buildings[0].built}\"'}, assumed=['Everything.'])"
    facts = ("--archetype", "JP", "--built", 1981, "--kind", "house", "--floor-area", 90)
    own = plugin(tmp_path, "retrofront_draft", body, "model")
    assert "Everything." in cli("new", "here", *facts, "--plugin", own, "--plugin", "no:starter")[1]
    assert (tmp_path / "here/study.toml").read_text() == 'name = "1981"'
