import ast
import re

import retrofront
from retrofront.plugins.registry import Registry
from support.shared import ROOT


def test_the_core_names_no_objective_and_no_component_type():
    registry = Registry()
    names = {*registry.objectives, *registry.types}
    for path in (ROOT / "core").rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        texts = {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
        assert not texts & names, path


def test_built_in_plugins_import_only_exported_names():
    for path in [*(ROOT / "plugins").rglob("*.py"), *(ROOT / "objectives").rglob("*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and re.match(r"retrofront\b", node.module):
                assert {alias.name for alias in node.names} <= set(retrofront.__all__), path
