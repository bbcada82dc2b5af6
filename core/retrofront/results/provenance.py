"""What a result records about where it came from."""

import importlib.metadata
import platform
from collections.abc import Collection
from pathlib import Path
from typing import Any

from retrofront.plugins.records import Record
from retrofront.results.inputs import input_tables, inputs_in_words
from retrofront.study import keys
from retrofront.study.model import Study

_LIBRARIES = ("retrofront", "numpy", "numba", "pvlib", "pyomo", "swiglpk", "highspy")


def versions(study: Study) -> dict[str, str]:
    found = {name: importlib.metadata.version(name) for name in _LIBRARIES}
    own = f"retrofront {found['retrofront']}"
    plugins = {f"plugin {Path(name).name}": source for name, source in study.registry.versions.items() if source != own}
    return found | {"python": platform.python_version()} | plugins


def describe_study(study: Study, used: Collection[str]) -> dict[str, Any]:
    """`inputs` and `tables` are for reading. `labels` has each label by id, and for a space by MEMBER/SPACE.

    `used` holds the ids of the options that the result's plans take.
    """

    def labels(records: dict[str, Record]) -> dict[str, str]:
        return {name: label for name, record in records.items() if (label := record.read(keys.LABEL))}

    return {
        "name": study.name,
        "file": study.path.name,
        "author": study.author,
        "currency": study.currency,
        "years": study.years,
        "first_year": study.first_year,
        "inputs": inputs_in_words(study),
        "tables": input_tables(study, used),
        "remarks": list(study.remarks),
        "labels": {
            "buildings": labels({member.id: member for member in study.members}),
            "spaces": labels({f"{m.id}/{space.id}": space for m in study.members for space in m.spaces}),
            "options": labels({option.id: option for option in study.options}),
        },
    }
