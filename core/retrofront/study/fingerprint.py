"""What a study says, whatever its files' encodings and layout."""

import hashlib
from collections.abc import Mapping
from typing import Any

from retrofront.study.model import Study


def content(study: Study) -> list[Any]:
    """Everything that a plan's values depend on, without the buildings' ids."""

    def values(given: Mapping[str, Any]) -> list[Any]:
        return [item for item in given.items() if item[0] not in ("id", "label", "serves")]

    options = {option.id: option.values for m in study.members for space in m.spaces for option in space.options}
    members = [
        (values(m.values), m.served_area, m.weather.digest, [(s.values, [o.id for o in s.options]) for s in m.spaces])
        for m in study.members
    ]
    return [study.economics, study.carriers, study.stages, study.values, study.settings, options, members]


def input_hash(study: Study) -> str:
    names = [(member.id, member.serves) for member in study.members]
    whole = [content(study), names, study.limits, [rule.name for rule in study.rules], study.packages]
    return hashlib.sha256(
        repr([whole, {name: content(each) for name, each in study.scenarios.items()}]).encode()
    ).hexdigest()
