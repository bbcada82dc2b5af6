"""A study's values as text, for those who check a report against their own papers."""

import collections
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from retrofront.plugins.keys import Key
from retrofront.plugins.records import Building, Option, Record, Space
from retrofront.results.estimate import quantity_of
from retrofront.study import keys
from retrofront.study.catalogue import option_keys, space_keys
from retrofront.study.model import Limit, Study

_BUILDINGS_LISTED = 12
_MOST_OPTIONS = 100  # of a longer catalogue, only those in use are listed
_MOST_COLUMNS = 2  # for the keys that most rows have
_SAID_ELSEWHERE = ("id", "type", keys.LABEL.name, keys.ASSUMED.name)
_SPACES, _OPTIONS = "Spaces today", "Measures"


def inputs_in_words(study: Study) -> dict[str, dict[str, str]]:
    """By section: a name, and its values in words."""
    declared, listed = study.registry.keys, study.members[:_BUILDINGS_LISTED]

    def words(values: Mapping[str, Any], *sets: Iterable[Key]) -> str:
        return _in_words(study, values, [key for each in sets for key in each])

    sections = {
        "Economy": {
            "Period and rates": words(study.economics, keys.ECONOMICS, declared["economics"].values()),
            "Stages": words(study.stages, keys.STAGES, declared["stages"].values()),
            "Scenarios": ", ".join(study.scenarios),
            **{_title(name): _amount(study, study.get(name), key) for name, key in declared["study"].items()},
        },
        "Energy": {name: words(values, declared["carrier"].values()) for name, values in study.carriers.items()},
        "What each scenario changes": {name: _changes(study, each) for name, each in study.scenarios.items()},
        "Weather": {
            m.weather.name: f"latitude {m.weather.latitude:g}°, mean {m.weather.temperature.mean():.1f} °C"
            for m in study.members
        },
        f"Buildings{f' (the first {len(listed)})' * (len(listed) < len(study.members))}": {
            m.id: words(m.values, keys.BUILDING, keys.PLANT, declared["plant" if m.serves else "building"].values())
            for m in listed
        },
        _SPACES: {
            f"{m.id}/{s.id}": words(s.values, space_keys(study.registry, s.type)) for m in listed for s in m.spaces
        },
        _OPTIONS: {o.id: words(o.values, option_keys(study.registry, o.type)) for o in study.options},
    }
    kept = {title: {name: text for name, text in rows.items() if text} for title, rows in sections.items()}
    return {title: rows for title, rows in kept.items() if rows}


def input_tables(study: Study, used: Collection[str]) -> dict[str, list[list[str]]]:
    """Two of those sections as rows, of which the first is the header."""
    listed, registry = study.members[:_BUILDINGS_LISTED], study.registry
    spaces = [(_name_of_space(study, m, s), s, space_keys(registry, s.type)) for m in listed for s in m.spaces]
    takers = {option.id: space for member in study.members for space in member.spaces for option in space.options}
    offered = [option for option in study.options if option.id in takers]
    is_long = len(offered) > _MOST_OPTIONS
    shown = [option for option in offered if not is_long or option.id in used][: 2 * _MOST_OPTIONS]
    options = [(_name(o), o, [key for key in option_keys(registry, o.type) if key != keys.PER]) for o in shown]
    header, *rows = _table(study, "Measure that a plan takes" if is_long else "Measure", options)
    counted = [_counted_per(takers[option.id], option) for _, option, _ in options]
    priced = [[*row[:-1], per, row[-1]] for row, per in zip([header, *rows], ["Prices are", *counted], strict=True)]
    part = "Part" + f", in the first {len(listed)} buildings" * (len(listed) < len(study.members))
    return {_SPACES: _table(study, part, spaces), _OPTIONS: priced}


def _changes(study: Study, scenario: Study) -> str:
    def differences(own: Mapping[str, Any], usual: Mapping[str, Any], declared: Iterable[Key]) -> list[str]:
        changed = (key for key in declared if own.get(key.name) not in (None, usual.get(key.name)))
        return [f"{key.name} {_amount(study, own[key.name], key)}" for key in changed]

    declared = study.registry.keys
    changes = differences(scenario.economics, study.economics, [*keys.ECONOMICS, *declared["economics"].values()])
    for name, carrier in scenario.carriers.items():
        changes += [
            f"{name} {each}" for each in differences(carrier, study.carriers[name], declared["carrier"].values())
        ]
    repriced = [own for own, usual in zip(scenario.options, study.options, strict=True) if own.values != usual.values]
    if repriced:
        first, usual = repriced[0], next(each for each in study.options if each.id == repriced[0].id)
        example = ", ".join(differences(first.values, usual.values, option_keys(study.registry, first.type)))
        changes.append(f"the prices or carbon of {len(repriced):,} measures, as in {_name(first)}: {example}")
    climates = (
        own.weather
        for own, usual in zip(scenario.members, study.members, strict=True)
        if own.weather is not usual.weather
    )
    changes += [f"weather {name}" for name in dict.fromkeys(each.name for each in climates)]
    return "; ".join(changes) or "nothing"


def _table(study: Study, title: str, records: Sequence[tuple[str, Record, list[Key]]]) -> list[list[str]]:
    """The numbers that most rows give get a column each, and all else is in the last."""
    stated = (key for _, record, own in records for key in own if record.states(key))
    counts = collections.Counter((key.name, key.unit) for key in stated if key.kind == "number" and key.unit)
    columns = [column for column, _ in counts.most_common(_MOST_COLUMNS)]
    columns.sort(key=lambda column: not column[1].startswith("money"))
    rows = [[title, *(f"{_title(name)} ({study.spelt(unit)})" for name, unit in columns), "Other values"]]
    for name, record, own in records:
        by_column = {(key.name, key.unit): record.get(key.name) for key in own}
        cells = ["" if by_column.get(column) is None else f"{by_column[column]:,.7g}" for column in columns]
        rows.append(
            [name, *cells, _in_words(study, record.values, [k for k in own if (k.name, k.unit) not in columns])]
        )
    return rows


def _counted_per(space: Space, option: Option) -> str:
    return {"m²": "per\u00a0m²", "pcs": "per\u00a0piece", "": "in\u00a0all"}[quantity_of(space, option.get("per"))[1]]


def _name(record: Record) -> str:
    return str(record.read(keys.LABEL) or record.id)


def _name_of_space(study: Study, member: Building, space: Space) -> str:
    return f"{_name(member)}: {_name(space)}" if len(study.members) > 1 else _name(space)


def _title(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _in_words(study: Study, values: Mapping[str, Any], declared: Iterable[Key], between: str = "; ") -> str:
    given = {key.name: key for key in declared if values.get(key.name) not in (None, key.default)}
    shown = (key for key in given.values() if key.name not in _SAID_ELSEWHERE)
    return between.join(f"{key.name} {_amount(study, values[key.name], key)}" for key in shown)


def _amount(study: Study, value: Any, key: Key) -> str:
    unit = "" if key.unit in ("share", key.name) else study.spelt(key.unit).partition(",")[0]
    if value is None:
        return ""
    if key.kind == "table":
        return f"({_in_words(study, value, key.keys, ', ')})"
    if key.kind == "tables":
        return "; ".join(f"{row.get('id', '')} ({_in_words(study, row, key.keys, ', ')})".strip() for row in value)
    if key.kind == "limits":
        return " and ".join(map(_limit, value))
    if key.kind == "by_year" and isinstance(value, tuple):
        return ", ".join(f"{_plain(amount)} {unit} in year {year:g}" for year, amount in value[:12])
    return f"{_plain(value)} {unit}".strip()


def _limit(limit: Limit) -> str:
    ends = (f"at {word} {_plain(end)}" for word, end in (("least", limit.min), ("most", limit.max)) if end is not None)
    return f"{limit.objective} {' and '.join(ends)}{' per m²' * limit.per_m2}"


def _plain(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"({', '.join(f'{name} {_plain(each)}' for name, each in value.items())})"
    if isinstance(value, tuple):
        return f"[{', '.join(map(_plain, value[:12]))}{', …' * (len(value) > 12)}]"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,.10g}" if isinstance(value, float) else str(value)
