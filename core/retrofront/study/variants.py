"""The same buildings and choices under other prices or weather, and the reader of `[scenarios]`."""

from collections.abc import Iterable, Mapping
from typing import Any

from attrs import evolve

from retrofront.errors import suggestion
from retrofront.files.weather.year import Weather
from retrofront.plugins.keys import Key
from retrofront.plugins.records import Building, Option
from retrofront.study import keys
from retrofront.study.climate import Climates
from retrofront.study.fields import Fields, Where, canonical, matching, named, shown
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
        prices = (key.name for key in declared if key.unit in _PURCHASE_UNITS and values.get(key.name))
        return {**values, **{name: values[name] * cost_factor for name in prices}}

    catalogue = {
        each.id: evolve(
            each, values=scaled({**each.values, **(options or {}).get(each.id, {})}, _option_keys(study, each))
        )
        for each in study.options
    }

    def changed(member: Building, plant: Building | None) -> Building:
        spaces = tuple(
            evolve(
                space,
                values=scaled(space.values, [*registry.keys["space"].values(), *registry.types[space.type].space_keys]),
                options=tuple(catalogue[option.id] for option in space.options),
            )
            for space in member.spaces
        )
        values = scaled(member.values, registry.keys["plant" if member.serves else "building"].values())
        climate = weather[1] if weather and member.weather is weather[0] else member.weather
        return evolve(member, values=values, spaces=spaces, weather=climate, plant=plant)

    plants = {plant.id: changed(plant, None) for plant in study.plants}
    return evolve(
        study,
        economics={**study.economics, **(economics or {})},
        carriers={name: {**values, **(carriers or {}).get(name, {})} for name, values in study.carriers.items()},
        options=tuple(catalogue.values()),
        buildings=tuple(changed(each, each.plant and plants[each.plant.id]) for each in study.buildings),
        plants=tuple(plants.values()),
        scenarios={},
    )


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
        economics = _changes(
            fields, given["economics"], [keys.ECONOMICS[1], *registry.keys["economics"].values()], here.at("economics")
        )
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


def _option_keys(study: Study, option: Option) -> list[Key]:
    return [*study.registry.keys["option"].values(), *study.registry.types[option.type].option_keys]


def _changes(fields: Fields, raw: Any, declared: Iterable[Key], where: Where) -> dict[str, Any]:
    """Only the keys that are given."""
    given = {canonical(key) for key in fields.table(raw, where)}
    values = fields.read(fields.table(raw, where), [evolve(key, required=False) for key in declared], where)
    return {name: value for name, value in values.items() if canonical(name) in given}


def _option_changes(fields: Fields, raw: Any, study: Study, where: Where) -> dict[str, dict[str, Any]]:
    """Only money and carbon can change, so that the simulations stay the same."""
    options, changes = {option.id: option for option in study.options}, dict[str, dict[str, Any]]()
    for pattern, table in fields.table(raw, where).items():
        if not (found := matching(pattern, options)):
            fields.fail(where, f"{shown(pattern)} matches no option.{suggestion(pattern, options)}")
        for option in (options[name] for name in found):
            declared = [key for key in _option_keys(study, option) if key.unit.startswith(("money", "kg CO2e"))]
            own = _changes(fields, table, [*declared, *keys.SCENARIO], where.at(pattern))
            factor = own.pop("cost_factor", None)
            for key in (key for key in declared if key.unit in _PURCHASE_UNITS and factor is not None):
                if (price := own.get(key.name, option.get(key.name))) is not None:
                    own[key.name] = price * factor
            changes.setdefault(option.id, {}).update(own)
    return changes
