"""The draft of a building model, or of buildings that only an archetype describes."""

import collections
import re
from collections.abc import Iterator, Sequence

from retrofront import BuildingModel, DataError, Draft, ModelBuilding
from retrofront_plugins.drafts import archetypes, shapes
from retrofront_plugins.drafts.buildings import building_row
from retrofront_plugins.drafts.rows import Row
from retrofront_plugins.drafts.writing import Outline, files

_USUAL_COUNTRY, _USUAL_YEAR = "DE", 1970
_LARGEST_HOUSE = 350.0  # m² of floor
_SHED_BELOW = 20.0  # m² of floor
_FLOOR_AREAS = (1.0, 1e6)  # m² that a study allows
_FAR = 8.0  # ° of latitude or longitude


def draft(model: BuildingModel, workbook: bool, weather: str | None) -> Draft:
    home = _country(model)
    rows, unfit, taken = [], [], collections.Counter[str]()
    for building in model.buildings:
        area = building.floor_area or shapes.guessed_floor_area(building)
        kind = building.kind or ("house" if area <= _LARGEST_HOUSE else "flats")
        country = archetypes.country_code(building.country) if building.country else home
        archetype = archetypes.archetype(country, building.built or _USUAL_YEAR, kind)
        name = _id(building.id, taken)
        row = building_row(building, name, archetype, area) if _FLOOR_AREAS[0] <= area <= _FLOOR_AREAS[1] else None
        if row is None:
            unfit.append(name)
            continue
        if country != home and weather is None:
            row["weather"] = archetypes.climate(country)
        rows.append(row)
    if not rows:
        raise DataError("has no building whose floor area fits its envelope. Check the model's units and its rooms.")
    if workbook and any("weather" in row for row in rows):
        raise DataError("has buildings in several countries, whose climates a workbook cannot hold. Omit --workbook.")
    read, assumed = [*_summary(model, rows), *model.notes], list(_assumptions(model, rows, home, weather))
    left_out = [*model.left_out]
    if unfit:
        left_out.append(f"{_listed(unfit)}: the floor area does not fit the envelope of a heated building.")
    remarks = [f"{title}: {each}" for title, own in (("Assumed", assumed), ("Left out", left_out)) for each in own]
    currency, climate = "SEK" if home == "SE" else "EUR", weather or archetypes.climate(home)
    outline = Outline(rows, currency, climate, f"a rough climate for {home}", remarks)
    return Draft(files(outline, workbook), read=read, assumed=assumed, left_out=left_out)


def _country(model: BuildingModel) -> str:
    """That of most buildings. A file's own counts only if there is an archetype for it."""
    if given := collections.Counter(each.country for each in model.buildings if each.country):
        return archetypes.country_code(given.most_common(1)[0][0])
    if model.country in archetypes.countries():
        return str(model.country)
    if model.latitude is not None and model.longitude is not None:
        return archetypes.nearest_country(model.latitude, model.longitude)
    return _USUAL_COUNTRY


def _id(written: str, taken: collections.Counter[str]) -> str:
    printable = "".join(letter for letter in written[:80] if letter.isprintable())
    name = first = re.sub(r"[\s/=@*?\[\]#,;|]+", "-", printable).strip("-") or "building"
    while taken[name.casefold()]:
        taken[first.casefold()] += 1
        name = f"{first}-{taken[first.casefold()]}"
    taken[name.casefold()] = 1
    return name


def _summary(model: BuildingModel, rows: Sequence[Row]) -> Iterator[str]:
    spaces = [space for row in rows for space in row["spaces"] if "area" in space]
    buildings = f"{len(rows):,} building{'s' * (len(rows) > 1)} with {sum(row['floor_area'] for row in rows):,.0f} m²"
    if count := sum(len(each.surfaces) for each in model.buildings):
        yield f"{buildings} of floor. {count:,} surfaces became {len(spaces):,} spaces."
        yield f"U-values for {sum('u' not in space.get('assumed', ()) for space in spaces):,} of those spaces."
    else:
        yield f"{buildings} of floor."


def _assumptions(model: BuildingModel, rows: Sequence[Row], home: str, weather: str | None) -> Iterator[str]:
    buildings = model.buildings
    yield f"The values under `assumed`, as typical of such homes. Source: {archetypes.CREDIT}."
    if not any(each.country for each in buildings):
        why = "the nearest to the site" if model.latitude is not None else "for want of a site"
        why = "which the file names" if model.country == home else why
        yield f"The archetypes are those of {home}, {why}. --archetype chooses another country."
    if undated := [each.id for each in buildings if not each.built]:
        yield f"{_listed(undated)}: built in {_USUAL_YEAR}. --built gives the year."
    if any(not each.kind for each in buildings):
        yield f"Up to {_LARGEST_HOUSE:g} m² of floor is a house, and more is flats. --kind says otherwise."
    if any(_is_outside_alone(each) for each in buildings):
        yield "The model shows the outside alone, so the floor areas and windows are guesses, and all of it is heated."
    if sheds := [row["id"] for row in rows if row["floor_area"] < _SHED_BELOW]:
        yield f"{_listed(sheds)}: heated, though under {_SHED_BELOW:g} m². Delete those that are sheds."
    if weather is None:
        yield f"The climate is a rough one for {home}{', far from the site' * _is_far(model, home)}. Give --weather."
    yield "The heating system, the ventilation, the measures and all prices."


def _is_outside_alone(building: ModelBuilding) -> bool:
    return bool(building.surfaces) and not building.has_openings


def _is_far(model: BuildingModel, country: str) -> bool:
    site = archetypes.climate(country)
    pairs = ((model.latitude, site["latitude"]), (model.longitude, site["longitude"]))
    return any(own is not None and abs(own - usual) > _FAR for own, usual in pairs)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(name[:80] for name in names[:3]) + f" and {len(names) - 3:,} more" * (len(names) > 3)
