"""The same buildings and choices under other prices or weather, and the reader of `[scenarios]`."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any

from attrs import evolve

from retrofront.errors import suggestion
from retrofront.files.weather.year import Weather
from retrofront.plugins.keys import Key
from retrofront.plugins.records import Building, Option
from retrofront.study import keys
from retrofront.study.catalogue import check_record, option_keys, space_keys
from retrofront.study.climate import Climates
from retrofront.study.fields import Fields, Where, canonical, matching, named, overridden, shown
from retrofront.study.model import Study

_PURCHASE_UNITS = ("money", "money/kW")


def variant(
    study: Study,
    economics: Mapping[str, Any] | None = None,
    carriers: Mapping[str, Mapping[str, Any]] | None = None,
    options: Mapping[str, Mapping[str, Any]] | None = None,
    cost_factor: float = 1.0,
    weather: tuple[Weather, Weather] | None = None,
) -> Study:
    """Each mapping holds the values that change. `weather` is the one to replace, and its replacement."""
    registry = study.registry

    def scaled(values: Mapping[str, Any], declared: Iterable[Key]) -> dict[str, Any]:
        return _scaled(values, declared, cost_factor)

    prices = {name: {**values, **(carriers or {}).get(name, {})} for name, values in study.carriers.items()}
    catalogue = {
        each.id: evolve(
            each, values=scaled({**each.values, **(options or {}).get(each.id, {})}, option_keys(registry, each.type))
        )
        for each in study.options
    }

    def changed(member: Building, plant: Building | None) -> Building:
        spaces = tuple(
            evolve(
                space,
                values=scaled(space.values, space_keys(registry, space.type)),
                options=tuple(catalogue[option.id] for option in space.options),
            )
            for space in member.spaces
        )
        values = scaled(member.values, registry.keys["plant" if member.serves else "building"].values())
        climate = weather[1] if weather and member.weather is weather[0] else member.weather
        return evolve(member, values=values, spaces=spaces, weather=climate, plant=plant, carriers=prices)

    plants = {plant.id: changed(plant, None) for plant in study.plants}
    return evolve(
        study,
        economics={**study.economics, **(economics or {})},
        carriers=prices,
        values=scaled(study.values, registry.keys["study"].values()),
        options=tuple(catalogue.values()),
        buildings=tuple(changed(each, each.plant and plants[each.plant.id]) for each in study.buildings),
        plants=tuple(plants.values()),
        scenarios={},
    )


def with_prices(
    study: Study, economics: Mapping[str, Any] | None = None, carriers: Mapping[str, Mapping[str, Any]] | None = None
) -> Study:
    """The study with some keys of `[economics]`, and of each named carrier, changed. The values are not checked."""
    declared, changes = study.registry.keys["carrier"].values(), {}
    for name, own in (carriers or {}).items():
        gone = overridden([key for key, value in own.items() if value is not None], declared)
        changes[name] = {key.name: key.default for key in declared if canonical(key.name) in gone} | dict(own)
    return evolve(variant(study, economics, changes), scenarios=study.scenarios)


def read_scenarios(
    fields: Fields, raw: Any, study: Study, climates: Climates, default: Weather | None, where: Where
) -> dict[str, Study]:
    scenarios, registry = {}, study.registry
    if len(tables := fields.table(raw, where)) > keys.MOST_SCENARIOS:
        fields.fail(where, f"has {len(tables):,} scenarios, and the limit is {keys.MOST_SCENARIOS}.")
        return {}
    for name, table in tables.items():
        here, before = where.at(name), len(fields.mistakes)
        if not name.strip():
            fields.fail(here, "a scenario needs a name.")
        given = fields.read(table, keys.SCENARIO, here, ["economics", "carriers", "options", "weather"])
        declared = [keys.ECONOMICS[1], *registry.keys["economics"].values()]
        economics = _changes(fields, given["economics"], declared, here.at("economics"))
        carriers = {}
        for spelt, changes in fields.table(given["carriers"], here.at("carriers")).items():
            if (carrier := named(spelt, study.carriers)) is None:
                fields.fail(
                    here.at("carriers"), f"{shown(spelt)} is not in [carriers].{suggestion(spelt, study.carriers)}"
                )
            carriers[carrier or spelt] = _changes(
                fields, changes, registry.keys["carrier"].values(), here.at("carriers").at(spelt)
            )
        options = _option_changes(fields, given["options"], study, here.at("options"))
        weather = None if given["weather"] is None else climates.get(given["weather"], here.at("weather"))
        if weather and default is None:
            fields.fail(here.at("weather"), "replaces the study's `weather`, but no building uses that.")
        if len(fields.mistakes) == before:
            swap = (default, weather) if default and weather else None
            scenarios[name] = variant(study, economics, carriers, options, given["cost_factor"], swap)
    return scenarios


def _changes(fields: Fields, raw: Any, declared: Iterable[Key], where: Where) -> dict[str, Any]:
    """The keys that are given, and the defaults of those that they stand instead of."""
    optional = [evolve(key, required=False) for key in declared]
    changed = overridden(fields.table(raw, where), optional)
    values = fields.read(fields.table(raw, where), optional, where)
    return {name: value for name, value in values.items() if canonical(name) in changed}


def _option_changes(fields: Fields, raw: Any, study: Study, where: Where) -> dict[str, dict[str, Any]]:
    """Only money and carbon can change, so that the simulations stay the same.

    Where patterns set the same key of an option, the one that matches fewer options decides. A `cost_factor` goes on
    top of the prices that they set.
    """
    options, tables = {option.id: option for option in study.options}, fields.table(raw, where)
    matches = {pattern: matching(pattern, options) for pattern in tables}
    changes: dict[str, dict[str, Any]] = {}
    for pattern in sorted(tables, key=lambda pattern: -len(matches[pattern])):
        if not matches[pattern]:
            fields.fail(where, f"{shown(pattern)} matches no option.{suggestion(pattern, options)}")
        for name in matches[pattern]:
            declared = [*_changeable(study, options[name]), *keys.SCENARIO]
            changes.setdefault(name, {}).update(_changes(fields, tables[pattern], declared, where.at(pattern)))
    for first, second in itertools.combinations(tables, 2):
        one, other = set(matches[first]), set(matches[second])
        own = ({canonical(key) for key in fields.table(tables[each], where)} for each in (first, second))
        if one & other and not (one < other or other < one) and (both := set.intersection(*own)):
            winner = first if len(one) < len(other) else second
            cause = f"'{first}' and '{second}' both set `{min(both)}` of '{min(one & other)}'. '{winner}' decides."
            fields.warn(where, cause)
    for name, own_changes in changes.items():
        option, factor = options[name], own_changes.pop("cost_factor", 1.0)
        values = _scaled({**option.values, **own_changes}, _changeable(study, option), factor or 1.0)
        changes[name] = values
        if not fields.mistakes:
            check_record(fields, study.registry, evolve(option, values=values), where.at(name))
    return changes


def _changeable(study: Study, option: Option) -> list[Key]:
    return [key for key in option_keys(study.registry, option.type) if key.unit.startswith(("money", "kg CO2e"))]


def _scaled(values: Mapping[str, Any], declared: Iterable[Key], factor: float) -> dict[str, Any]:
    """With the price of every purchase multiplied."""
    scaled = dict(values)
    for key in (key for key in declared if values.get(key.name)):
        if key.kind == "tables":
            scaled[key.name] = tuple(_scaled(row, key.keys, factor) for row in values[key.name])
        elif key.unit in _PURCHASE_UNITS:
            scaled[key.name] = values[key.name] * factor
    return scaled
