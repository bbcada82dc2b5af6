"""What a result records about where it came from."""

import importlib.metadata
import platform
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from retrofront.plugins.keys import Key
from retrofront.study import keys
from retrofront.study.model import Study

_LIBRARIES = ("retrofront", "numpy", "numba", "pvlib", "pyomo", "swiglpk", "highspy")
_BUILDINGS_LISTED = 12


def versions(study: Study) -> dict[str, str]:
    found = {name: importlib.metadata.version(name) for name in _LIBRARIES}
    own = f"retrofront {found['retrofront']}"
    plugins = {f"plugin {Path(name).name}": source for name, source in study.registry.versions.items() if source != own}
    return found | {"python": platform.python_version()} | plugins


def describe_study(study: Study) -> dict[str, Any]:
    """`inputs` is for reading: tables of a name and its values in words."""
    registry, declared = study.registry, study.registry.keys

    def words(values: Mapping[str, Any], *sets: Iterable[Key]) -> str:
        shown = (
            key for each in sets for key in each if key.name != "id" and values.get(key.name) not in (None, key.default)
        )
        return "; ".join(f"{key.name} {_amount(values[key.name], study.spelt(key.unit))}" for key in shown)

    listed = study.members[:_BUILDINGS_LISTED]
    sections = {
        "Economy": {
            "Period and rates": words(study.economics, keys.ECONOMICS, declared["economics"].values()),
            "Stages": words(study.stages, keys.STAGES, declared["stages"].values()),
            "Scenarios": ", ".join(study.scenarios),
        },
        "Energy": {name: words(values, declared["carrier"].values()) for name, values in study.carriers.items()},
        "Weather": {
            m.weather.name: f"latitude {m.weather.latitude:g}°, mean {m.weather.temperature.mean():.1f} °C"
            for m in study.members
        },
        f"Buildings{f' (the first {len(listed)})' * (len(listed) < len(study.members))}": {
            m.id: words(m.values, keys.BUILDING, keys.PLANT, declared["plant" if m.serves else "building"].values())
            for m in listed
        },
        "Spaces today": {
            f"{m.id}/{s.id}": words(
                s.values, registry.types[s.type].space_keys, keys.SPACE[2:], declared["space"].values()
            )
            for m in listed
            for s in m.spaces
        },
        "Measures": {
            o.id: words(o.values, keys.OPTION, registry.types[o.type].option_keys, declared["option"].values())
            for o in study.options
        },
    }
    inputs = {
        title: kept for title, rows in sections.items() if (kept := {name: text for name, text in rows.items() if text})
    }
    return {
        "name": study.name,
        "file": study.path.name,
        "currency": study.currency,
        "years": study.years,
        "inputs": inputs,
    }


def _amount(value: Any, unit: str) -> str:
    if isinstance(value, Mapping):
        given = {name: each for name, each in value.items() if each is not None}
        entries = (name if isinstance(each, tuple) else f"{name} {_amount(each, '')}" for name, each in given.items())
        return f"({', '.join(entries)})"
    if isinstance(value, tuple):
        return f"[{', '.join(_amount(each, '') for each in value[:12])}{', …' * (len(value) > 12)}] {unit}".strip()
    if isinstance(value, float):
        return f"{value:,.7g}" + (f" {unit}" if unit not in ("", "share") else "")
    return f"{value} {unit}".strip()
