"""Turns the solids of a city model into the envelopes of its buildings."""

import itertools
from collections.abc import Sequence

from attrs import evolve

from retrofront import BuildingModel, ModelBuilding, ModelFile, Surface
from retrofront_plugins.importers.cityjson.contacts import Contact, contacts_of
from retrofront_plugins.importers.cityjson.document import CityBuilding, buildings_in
from retrofront_plugins.importers.cityjson.solids import Side
from retrofront_plugins.importers.constructions import UNKNOWN
from retrofront_plugins.importers.envelope import SMALLEST, surface_of
from retrofront_plugins.importers.ground import FOOT_OF_WALL
from retrofront_plugins.importers.json_text import Json
from retrofront_plugins.importers.polygons import enclosed_volume
from retrofront_plugins.importers.remarks import Remarks
from retrofront_plugins.importers.values import LARGEST, plausible, text_of, year

MOST_MB = 300
_YEARS = ("yearofconstruction", "dateofconstruction", "oorspronkelijkbouwjaar", "bouwjaar", "baujahr", "year_built")
_STOREYS = ("storeysaboveground", "b3_bouwlagen", "storeys", "building:levels", "numfloors")
_MEANINGS = {
    "WallSurface": ("wall", "outdoors"),
    "RoofSurface": ("roof", "outdoors"),
    "OuterFloorSurface": ("roof", "outdoors"),  # a terrace
    "GroundSurface": ("floor", "ground"),
    "OuterCeilingSurface": ("floor", "outdoors"),  # the underside of an overhang
    "Window": ("window", "outdoors"),
    "Door": ("door", "outdoors"),
}


def read(file: ModelFile) -> BuildingModel:
    remarks = Remarks()
    found, grid = buildings_in(text_of(file, MOST_MB), remarks)
    if grid.unit != 1:
        remarks.note("The reference system is in feet, and the heights are taken to be in feet too.")
    contacts = iter(contacts_of([[side.face for side in solid] for each in found for solid in each.solids]))
    buildings = [
        _building(each, list(itertools.islice(contacts, sum(map(len, each.solids)))), remarks) for each in found
    ]
    latitude, longitude = grid.position(*found[0].solids[0][0].face.centre[:2]) if found else (None, None)
    return remarks.model(buildings, latitude, longitude, grid.country)


def _building(building: CityBuilding, contacts: Sequence[Contact], remarks: Remarks) -> ModelBuilding:
    sides = [side for solid in building.solids for side in solid]
    lowest = min(side.face.bottom for side in sides)
    surfaces, all_walls, perimeter = [], 0.0, 0.0
    for side, contact in zip(sides, contacts, strict=True):
        if side.meaning == "ClosureSurface":  # closes the solid where the building is open
            continue
        face, (type, beyond) = side.face, _kind(side, lowest)
        if type == "wall":
            all_walls += face.area
            if face.bottom < lowest + 0.5:
                perimeter += max(0.0, face.width_at(face.bottom + FOOT_OF_WALL) - contact.foot)
        if contact.area >= SMALLEST:
            remarks.leave_out("Party walls and other faces that touch a building or part", contact.area)
        if face.area - contact.area >= SMALLEST:
            surfaces.append(surface_of(type, face.area - contact.area, face, beyond, UNKNOWN))
    share = _outer_share(building.attributes, surfaces, all_walls, remarks)
    surfaces = [evolve(each, area=each.area * share) if each.type == "wall" else each for each in surfaces]
    if not any(_kind(side, lowest)[0] == "floor" for side in sides):
        surfaces += _floor_under_roofs(sides, remarks)
    return ModelBuilding(
        building.id,
        [each for each in surfaces if each.area >= SMALLEST],
        outer_volume=sum(abs(enclosed_volume([side.face for side in solid])) for solid in building.solids) or None,
        has_openings=any(each.type == "window" for each in surfaces),
        perimeter=perimeter * share or None,
        storeys=next((round(n) for key in _STOREYS if (n := plausible(building.attributes.get(key), 1, 200))), None),
        built=next((built for key in _YEARS if (built := year(building.attributes.get(key)))), None),
    )


def _kind(side: Side, lowest: float) -> tuple[str, str]:
    """The type of its surface and what lies beyond: by its meaning, or else by the way that it faces."""
    if side.meaning in _MEANINGS:
        return _MEANINGS[side.meaning]
    if side.face.tilt > 120:
        return "floor", "ground" if side.face.bottom < lowest + 0.5 else "outdoors"
    return "roof" if side.face.tilt < 80 else "wall", "outdoors"


def _outer_share(attributes: Json, surfaces: Sequence[Surface], all_walls: float, remarks: Remarks) -> float:
    """The share of the walls that is left once those go that the 3D BAG shares with neighbours not in the file."""
    party = plausible(attributes.get("b3_opp_scheidingsmuur"), SMALLEST, LARGEST)
    outer = plausible(attributes.get("b3_opp_buitenmuur"), 0, LARGEST)
    if party is None or outer is None:
        return 1.0
    found = sum(each.area for each in surfaces if each.type == "wall")
    stated = all_walls * outer / (outer + party)
    if stated >= 0.98 * found:
        return 1.0
    remarks.note("Where a neighbour is missing, the stated area of party wall is taken evenly from all walls.")
    remarks.leave_out("Party walls known from a building's attributes alone", found - stated)
    return stated / found


def _floor_under_roofs(sides: Sequence[Side], remarks: Remarks) -> list[Surface]:
    """For models from the air, which have no underside."""
    remarks.note("A building without a ground surface has a ground floor as large as its roofs seen from above.")
    area = sum(side.face.area * side.face.normal[2] for side in sides)
    return [Surface("floor", area, tilt=180.0, beyond="ground")]
