"""Turns the zones and surfaces of an EnergyPlus model into a building."""

from collections import defaultdict

from retrofront import BuildingModel, ModelFile
from retrofront_plugins.importers.constructions import Construction
from retrofront_plugins.importers.energyplus.constructions import constructions_of
from retrofront_plugins.importers.energyplus.geometry import Geometry, opening_area
from retrofront_plugins.importers.energyplus.objects import Object, Objects, from_epjson, from_idf
from retrofront_plugins.importers.energyplus.zones import rooms_of
from retrofront_plugins.importers.envelope import building_of
from retrofront_plugins.importers.remarks import Remarks
from retrofront_plugins.importers.rooms import Boundary, Opening, Outside, Room
from retrofront_plugins.importers.values import plausible, shown, text_of

MOST_MB = 100
# The surface type and the boundary condition that each object stands for, where it has no field for them.
_SURFACES = {
    "buildingsurface:detailed": ("", ""),
    "wall:detailed": ("wall", ""),
    "roofceiling:detailed": ("roof", ""),
    "floor:detailed": ("floor", ""),
    "wall:exterior": ("wall", "outdoors"),
    "wall:underground": ("wall", "ground"),
    "wall:adiabatic": ("wall", "adiabatic"),
    "wall:interzone": ("wall", "surface"),
    "roof": ("roof", "outdoors"),
    "ceiling:adiabatic": ("roof", "adiabatic"),
    "ceiling:interzone": ("roof", "surface"),
    "floor:groundcontact": ("floor", "ground"),
    "floor:adiabatic": ("floor", "adiabatic"),
    "floor:interzone": ("floor", "surface"),
}
_SIMPLE_OPENINGS = ("window", "door", "glazeddoor")
_OPENINGS = ("fenestrationsurface:detailed", *_SIMPLE_OPENINGS, *(f"{each}:interzone" for each in _SIMPLE_OPENINGS))


def read_idf(file: ModelFile) -> BuildingModel:
    return _model(Objects(from_idf(text_of(file, MOST_MB))))


def read_epjson(file: ModelFile) -> BuildingModel:
    return _model(Objects(from_epjson(text_of(file, MOST_MB))))


def _model(objects: Objects) -> BuildingModel:
    remarks = Remarks()
    rooms = rooms_of(objects, remarks)
    _add_boundaries(objects, rooms)
    for _ in objects.starting("shading:"):
        remarks.leave_out("Shades")
    openings = (opening for room in rooms.values() for boundary in room.boundaries for opening in boundary.openings)
    if any(each.type == "window" and each.construction.resistance for each in openings):
        remarks.note("For glazing given pane by pane, U and g are estimates for the glass without its frame.")
    building = building_of(objects.single("building").name, list(rooms.values()), 0.0, remarks)
    site = objects.single("site:location").fields
    return remarks.model(
        [building], plausible(site.get("latitude"), -90, 90), plausible(site.get("longitude"), -180, 180)
    )


def _add_boundaries(objects: Objects, rooms: dict[str, Room]) -> None:
    geometry, constructions = Geometry(objects), constructions_of(objects)
    zones = {zone.key(): zone for zone in objects.of("zone")}
    surfaces = objects.of(*_SURFACES)
    for surface in surfaces:
        if surface.key("zone_name") not in rooms:
            raise surface.error(f"there is no Zone {shown(surface.fields.get('zone_name', ''))}.")
    by_surface = {each.key(): rooms[each.key("zone_name")] for each in surfaces}
    by_zone = {
        each.key(): rooms[each.key("zone_name")] for each in objects.of("space") if each.key("zone_name") in rooms
    }
    by_zone |= rooms
    openings = _openings(objects, set(by_surface), constructions)
    for surface in surfaces:
        room, type = rooms[surface.key("zone_name")], _type(surface)
        other = surface.key("outside_boundary_condition_object")
        # A surface that names a zone has no twin there, so that zone gets its side from this one.
        has_twin = other in by_surface and surface.key("outside_boundary_condition") not in ("zone", "space")
        beyond = _beyond(surface, type, (by_surface if has_twin else by_zone).get(other))
        face = geometry.face(surface, type, zones[surface.key("zone_name")])
        boundary = Boundary(type, face, beyond, _construction(surface, constructions), openings[surface.key()])
        room.boundaries.append(boundary)
        if isinstance(beyond, Room) and not has_twin:
            beyond.boundaries.append(boundary.seen_from_beyond(room))


def _type(surface: Object) -> str:
    type = _SURFACES[surface.type][0] or surface.key("surface_type")
    if type not in ("wall", "roof", "ceiling", "floor"):
        raise surface.error(f"the surface type must be Wall, Roof, Ceiling or Floor, not {shown(type)}.")
    return "roof" if type == "ceiling" else type


def _beyond(surface: Object, type: str, other: Room | None) -> Room | Outside:
    condition = _SURFACES[surface.type][1] or surface.key("outside_boundary_condition")
    if condition in ("surface", "zone", "space"):
        if other is None:
            name = surface.fields.get("outside_boundary_condition_object", "")
            raise surface.error(f"there is no surface or zone {shown(name)} for its other side.")
        return other
    if condition.startswith("ground") or condition == "foundation":
        return "ground"
    if condition == "othersidecoefficients":  # mostly soil, with temperatures from another program
        is_in_the_open = type == "roof" or surface.key("sun_exposure") == "sunexposed"
        return "outdoors" if is_in_the_open else "ground"
    if condition == "othersideconditionsmodel":  # a ventilated cladding, or a model of the soil
        return "ground" if type == "floor" else "outdoors"
    if condition in ("outdoors", "adiabatic"):
        return "outdoors" if condition == "outdoors" else "adiabatic"
    raise surface.error(f"the outside boundary condition {shown(condition)} is unknown.")


def _openings(objects: Objects, surfaces: set[str], constructions: dict[str, Construction]) -> dict[str, list[Opening]]:
    """By the name of their surface."""
    openings = defaultdict(list)
    for each in objects.of(*_OPENINGS):
        if (host := each.key("building_surface_name")) not in surfaces:
            raise each.error(f"there is no surface {shown(each.fields.get('building_surface_name', ''))}.")
        is_door = each.type in ("door", "door:interzone") or each.key("surface_type") == "door"
        opening = Opening("door" if is_door else "window", opening_area(each), _construction(each, constructions))
        openings[host].append(opening)
    return openings


def _construction(surface: Object, constructions: dict[str, Construction]) -> Construction:
    key = surface.key("construction_name")
    return constructions.get(key) or Construction(str(surface.fields.get("construction_name", "")))
