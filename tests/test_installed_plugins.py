"""Plugins as packages: pluggy's rules, clashes, and the hash of their code."""

import importlib
import sys

import pytest

import retrofront
from retrofront.plugins.registry import Registry
from support import studies


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Puts a package of one module, with one entry point, on the path."""
    monkeypatch.syspath_prepend(site := tmp_path / "site")
    installed = []

    def install(module, source, name="mine", target=""):
        (info := site / f"{module}-1.0.dist-info").mkdir(parents=True, exist_ok=True)
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {module}\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[retrofront]\n{name} = {module}{target}\n")
        (site / f"{module}.py").write_bytes(f"from retrofront import *\n{source}".encode())
        installed.append(module)
        importlib.invalidate_caches()
        return site / f"{module}.py"

    yield install
    for module in installed:
        sys.modules.pop(module, None)


def investment(tmp_path, **arguments):
    study = studies.load(tmp_path, studies.small(), **arguments)
    return retrofront.evaluate(study, {"house": {"roof": "roof-1"}})["investment"]


@pytest.mark.parametrize(
    "source",
    [
        "@hookimpl(wrapper=True)\ndef retrofront_part_quantities(part):\n"
        "    return [each | {'cost': 2 * each['cost']} for each in (yield)]",
        "@hookimpl(hookwrapper=True)\ndef retrofront_part_quantities():\n"
        "    outcome = yield\n    outcome.force_result(outcome.get_result() * 2)",
        "@hookimpl\ndef retrofront_part_quantities(part=None, own=1):\n"
        "    return part.option and {'cost': own * part.option['cost'] * part.size}",
    ],
    ids=["wrapper", "old wrapper", "arguments with defaults"],
)
def test_pluggy_s_kinds_of_implementation_work(tmp_path, install, source):
    plain = investment(tmp_path)
    install("doubling", source)
    assert investment(tmp_path) == pytest.approx(2 * plain)


def test_a_wrapper_s_fault_is_put_down_to_it(install):
    install("wrapping", "@hookimpl(wrapper=True)\ndef retrofront_objectives():\n    return [*(yield), ['odd']]")
    with pytest.raises(retrofront.PluginError, match=r"'mine'.*returned a str"):
        Registry()


@pytest.mark.parametrize(("mark", "decides"), [("hookimpl", True), ("hookimpl(trylast=True)", False)])
def test_an_installed_starter_decides_whatever_its_package_is_called(tmp_path, install, cli, mark, decides):
    install("retrofront_acme", f"@{mark}\ndef retrofront_starter():\n    return {{'study.toml': 'own'}}", "acme")
    cli("new", "here")
    assert ((tmp_path / "here/study.toml").read_text(encoding="utf-8") == "own") == decides


def test_an_entry_point_may_have_the_name_of_another(install):
    source = "@hookimpl\ndef retrofront_objectives():\n    return [Objective('glare', '', 'min', lambda plan: 0)]"
    install("acme", source, "solar")
    registry = Registry()
    assert (registry.owner(registry.objectives["glare"]), registry.owner(registry.types["pv"])) == (
        "acme.solar",
        "solar",
    )


@pytest.mark.parametrize(
    "source",
    [
        "import a_library_that_is_gone",
        "@hookimpl\ndef retrofront_objectives():\n    return [Objective('npv', '', 'min', lambda plan: 0)]",
    ],
    ids=["broken", "clashing"],
)
def test_a_plugin_that_stops_everything_is_named_and_can_be_left_out(tmp_path, install, cli, source):
    install("faulty", source)
    study = studies.write(tmp_path, studies.small())
    code, _, err = cli("check", study)
    assert (code, "Plugin 'mine'" in err, "--plugin no:mine" in err) == (2, True, True)
    assert cli("check", study, "--plugin", "no:mine")[0] == 0
    assert "Did you mean 'mine'" in cli("check", study, "--plugin", "no:mien")[2]


@pytest.mark.parametrize(("module", "target"), [("retrofront_plugin_acme", ""), ("acme", ":plugin")])
def test_the_hash_follows_the_code_but_not_its_line_ends(install, module, target):
    source = "class Own:\n    @hookimpl\n    def retrofront_warnings(self, study):\n        return []\nplugin = Own()\n"
    path = install(module, source, target=target)
    first = Registry().digest
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert Registry().digest == first
    path.write_bytes(path.read_bytes() + b"FACTOR = 2\n")
    assert Registry().digest != first


def test_a_plugin_that_is_installed_later_in_the_same_process_is_found(install):
    source = "@hookimpl\ndef retrofront_warnings(study):\n    return []"
    install("earlier", source, "first")
    assert Registry().versions["first"] == "earlier 1.0"
    install("later", source, "second")
    assert Registry().versions["second"] == "later 1.0"
