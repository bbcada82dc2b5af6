"""Writes a plugin as a package that can be installed, with a test."""

import re
from pathlib import Path
from string import Template

from retrofront.errors import mistake
from retrofront.files.output import write_new_files
from retrofront.plugins.registry import Registry

_TEMPLATES = Path(__file__).with_name("plugin_template")


def write_plugin_package(folder: Path | None, name: str) -> Path:
    """Returns the folder, which is `name` by default."""
    where = "retrofront new", "--plugin-package"
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name) or len(name) > 60:
        raise mistake(*where, f"'{name[:60]}' cannot name a package. Use letters, digits and hyphens, as in site-days.")
    folder, short = folder or Path(name), _free_name(name.lower().replace("-", "_").removeprefix("retrofront_"))
    words = {"entry": short.replace("_", "-"), "module": f"retrofront_{short}", "objective": short}
    files = {}
    for path in sorted(_TEMPLATES.glob("*.txt")):
        text = Template(path.read_text(encoding="utf-8")).substitute(words)
        files[path.stem.replace("MODULE", words["module"])] = text.encode()
    write_new_files(folder, files)
    return folder


def _free_name(name: str) -> str:
    """It names the module, the entry point and the objective, so none of those may be retrofront's own."""
    own = Registry.built_in()
    taken = {*own.objectives, *(each.replace("-", "_") for each in own.versions), "plugins", "objectives"}
    return f"my_{name}" if name in taken or not name[0].isalpha() else name
