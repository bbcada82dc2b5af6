"""Reads buildings, their templates, and the plants that serve them."""

from collections.abc import Mapping
from typing import Any, cast

from attrs import evolve

from retrofront.errors import suggestion
from retrofront.files.weather.year import Weather
from retrofront.plugins.keys import Key
from retrofront.plugins.records import Building
from retrofront.plugins.registry import Registry
from retrofront.study import keys
from retrofront.study.bills import Bills
from retrofront.study.catalogue import Catalogue, check_id, check_known, space_keys
from retrofront.study.climate import Climates
from retrofront.study.fields import Fields, Where, canonical, matching, named, overridden, peek, shown

Row = tuple[Mapping[str, Any], Where]


class Stock:
    """`limits` holds each building's own limits, unread, with their place."""

    def __init__(
        self,
        fields: Fields,
        registry: Registry,
        catalogue: Catalogue,
        climates: Climates,
        top: Mapping[str, Any],
        carriers: Mapping[str, Mapping[str, Any]],
        where: Where,
    ) -> None:
        self._fields, self._registry, self._catalogue = fields, registry, catalogue
        self._climates, self._top, self._carriers, self._where = climates, top, carriers, where
        self.default_weather: Weather | None = None
        self._taken: set[str] = set()
        self._bills = Bills(fields, climates, registry)
        self.limits: dict[str, tuple[Any, Where]] = {}
        rows = fields.rows(top["buildings"], where.at("buildings"), keys.MOST_BUILDINGS)
        self._ids = {str(peek(row, "id")).strip(): None for row, _ in rows}
        self._by_building: dict[int, dict[str | None, list[Row]]] = {}
        self._check_size(rows)
        if not top["buildings"]:
            fields.fail(where.at("buildings"), "is missing: describe at least one, under [[buildings]].")
        buildings = {building.id: building for building in (self._building(*row) for row in rows)}
        self.plants = tuple(self._plant(*row, buildings) for row in fields.rows(top["plants"], where.at("plants")))
        self.buildings = tuple(buildings.values())

    def _building(self, row: Mapping[str, Any], where: Where) -> Building:
        fields = self._fields
        template, template_at = self._template(peek(row, "template"), where.at("template"))
        declared = [*keys.BUILDING, *self._registry.keys["building"].values()]
        takes_bills = "bills" not in self._registry.keys["building"]  # a plugin may have a key of that name
        unread = ["spaces", "template", "weather", "limits", *["bills"] * takes_bills]
        values = fields.read(_overlaid(template, row, declared), declared, where, unread)
        check_id(fields, values["id"], self._taken, where)
        inherited = self._spaces(peek(template, "spaces"), template_at, values["id"])
        own = [
            *self._spaces(self._top["spaces"], self._where, values["id"]),
            *self._spaces(peek(row, "spaces"), where, values["id"]),
        ]
        spaces = _spaces_overlaid(inherited, own, self._registry)
        self.limits[values["id"]] = values.pop("limits"), where.at("limits")
        del values["spaces"], values["template"]
        weather = self._weather(values.pop("weather"), where)
        checked = self._catalogue.spaces(spaces, where.at("spaces"))
        name = values["id"] or where.place
        raw_bills = values.pop("bills") if takes_bills else None
        building = Building(name, dict(values), checked, weather, carriers=self._carriers, stated=values.stated)
        check_known(fields, building, where)
        if raw_bills is None:
            return building
        return evolve(building, bills=self._bills.read(raw_bills, building, where.at("bills")))

    def _check_size(self, rows: list[Row]) -> None:
        """Templates and shared tables multiply, so a small file can ask for a great many spaces."""
        count = 0
        for row, where in rows:
            sources = (self._template(peek(row, "template"), where), (self._top, self._where), (row, where))
            count += sum(
                len(self._spaces(peek(each, "spaces"), place, str(peek(row, "id")).strip())) for each, place in sources
            )
            if count > keys.MOST_SPACES_IN_ALL:
                self._fields.fail(
                    self._where.at("buildings"), f"have more spaces than the limit of {keys.MOST_SPACES_IN_ALL:,}."
                )
                self._fields.finish()

    def _spaces(self, raw: Any, where: Where, building: str | None) -> list[Row]:
        """Those with no key `building`, and those where it names this one."""
        if raw is None:
            return []
        if id(raw) not in self._by_building:
            groups = self._by_building[id(raw)] = {}
            for row, place in self._fields.rows(raw, where.at("spaces"), keys.MOST_SPACES_IN_ALL):
                spelt = peek(row, "building")
                owner = None if spelt is None else named(str(spelt), self._ids)
                if spelt is not None and owner is None:
                    self._fields.fail(place, f"there is no building {shown(spelt)}.{suggestion(str(spelt), self._ids)}")
                else:
                    groups.setdefault(owner, []).append(
                        ({k: v for k, v in row.items() if canonical(k) != "building"}, place)
                    )
            if len(groups) > 1 and None in groups:
                self._fields.fail(groups[None][0][1], "names no building, as the other rows do. Fill in every row.")
        groups = self._by_building[id(raw)]
        if len(rows := groups.get(None) or groups.get(building, [])) > keys.MOST_SPACES:
            self._fields.fail(where.at("spaces"), f"has {len(rows):,} spaces, and the limit is {keys.MOST_SPACES:,}.")
            self._fields.finish()
        return rows

    def _template(self, name: Any, where: Where) -> Row:
        if name is None:
            return {}, where
        templates = self._fields.table(self._top["templates"], self._where.at("templates"))
        if (found := named(str(name), templates)) is None:
            self._fields.fail(where, f"there is no template {shown(name)}.{suggestion(str(name), templates)}")
            return {}, where
        place = self._where.at("templates").at(found)
        return self._fields.table(templates[found], place), place

    def _plant(self, row: Mapping[str, Any], where: Where, buildings: dict[str, Building]) -> Building:
        fields, types = self._fields, self._registry.types
        values = fields.read(row, [*keys.PLANT, *self._registry.keys["plant"].values()], where, ["spaces", "weather"])
        check_id(fields, values["id"], self._taken, where)
        spaces = self._catalogue.spaces(fields.rows(values.pop("spaces"), where.at("spaces")), where.at("spaces"))
        for space in (space for space in spaces if not types[space.type].shared):
            fields.fail(where.at("spaces").item(space.id), f"a plant cannot have a space of type '{space.type}'.")
        served: dict[str, None] = {}
        for pattern in values["serves"] or ():
            served |= dict.fromkeys(found := matching(pattern, buildings))
            if not found:
                fields.fail(
                    where.at("serves"), f"{shown(pattern)} matches no building.{suggestion(pattern, buildings)}"
                )
        if values["serves"] == ():
            fields.fail(where.at("serves"), "is empty: list the buildings.")
        own = values.pop("weather")
        weather = (
            buildings[next(iter(served))].weather
            if served and not (own or self._top["weather"])
            else self._weather(own, where)
        )
        plant = Building(
            values["id"],
            dict(values),
            spaces,
            weather,
            serves=tuple(served),
            carriers=self._carriers,
            served_area=sum(buildings[name].get("floor_area", 0.0) for name in served),
            stated=values.stated,
        )
        for building in (buildings[name] for name in served):
            if building.plant is not None:
                fields.fail(where.at("serves"), f"'{building.id}' is already served by '{building.plant.id}'.")
            for space in (s for s in building.spaces if any(s.type == other.type for other in spaces)):
                fields.fail(
                    where.at("serves"), f"'{building.id}' has its own {space.type} space '{space.id}'. Remove one."
                )
            buildings[building.id] = evolve(building, plant=plant)
        return plant

    def _weather(self, own: Any, where: Where) -> Weather:
        raw, place = (self._top["weather"], self._where) if own is None else (own, where)
        weather = self._climates.get(raw, place.at("weather"))
        if own is None:
            self.default_weather = weather
        return cast(Weather, weather)


def _overlaid(base: Mapping[str, Any], own: Mapping[str, Any], declared: list[Key]) -> Mapping[str, Any]:
    if not base:
        return own
    gone, given = overridden(own, declared), {canonical(key) for key in own}
    changed = {canonical(key) for key in base} & (gone - given)
    for key, value in own.items():
        if isinstance(value, str) and canonical(value) != canonical(str(peek(base, key))) and _is_text(key, declared):
            changed.add(canonical(key))
    gone |= {key.name for key in declared if changed.intersection(key.belongs_to)}
    return {**{key: value for key, value in base.items() if canonical(key) not in gone}, **own}


def _is_text(name: str, declared: list[Key]) -> bool:
    """A table's numbers come as text too."""
    return any(key.kind in ("text", "carrier") and key.name == canonical(name) for key in declared)


def _spaces_overlaid(inherited: list[Row], own: list[Row], registry: Registry) -> list[Row]:
    """A space with the id of one in the template changes its keys. Others are added."""
    spaces, places = list(inherited), {str(peek(row, "id")): at for at, (row, _) in enumerate(inherited)}
    for row, where in own:
        if (at := places.pop(str(peek(row, "id")), None)) is None:
            spaces.append((row, where))
        else:
            kind = named(str(peek(spaces[at][0], "type")), registry.types)
            spaces[at] = _overlaid(spaces[at][0], row, space_keys(registry, kind) if kind else []), where
    return spaces
