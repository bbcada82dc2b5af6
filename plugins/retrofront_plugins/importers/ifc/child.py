"""The process that opens an IFC file. It pickles the model, or the DataError, into a second file."""

import pickle
import re
import sys
from collections import defaultdict
from pathlib import Path

import ifcopenshell
from attrs import evolve
from ifcopenshell.util.element import get_aggregate, get_container

from retrofront import BuildingModel, DataError, ModelBuilding
from retrofront_plugins.importers.envelope import building_of
from retrofront_plugins.importers.ifc.boundaries import add_boundaries
from retrofront_plugins.importers.ifc.elements import KINDS, outer_boundaries
from retrofront_plugins.importers.ifc.project import Entity, Project, properties, reading
from retrofront_plugins.importers.ifc.spaces import rooms_of
from retrofront_plugins.importers.remarks import Remarks
from retrofront_plugins.importers.rooms import Room
from retrofront_plugins.importers.values import plausible, year

_HOW_TO_EXPORT = "Export it with rooms (IfcSpace) and second-level space boundaries."


def model_of(path: Path) -> BuildingModel:
    remarks = Remarks()
    with reading("the file"):
        project = Project(_open(path))
        spaces = _by_building(project.file.by_type("IfcSpace"))
        elements = _by_building([each for kind in KINDS for each in project.file.by_type(kind)])
        buildings = [
            _building(project, each, spaces[each], elements[each], remarks)
            for each in project.file.by_type("IfcBuilding")
        ]
        if not any(building.surfaces for building in buildings):
            raise DataError(f"no building has space boundaries, or walls that enclose it. {_HOW_TO_EXPORT}")
        return remarks.model(buildings, *project.position())


def _open(path: Path) -> Entity:
    """The parser tells of a fault only in its log, and reads on past an entity that is missing."""
    ifcopenshell.get_log()  # empties it
    try:
        file = ifcopenshell.open(str(path))
    except ifcopenshell.Error as error:
        raise DataError(_first_fault(ifcopenshell.get_log(), path) or f"the file is not valid IFC: {error}.") from error
    if "Instance reference" in (log := ifcopenshell.get_log()) and (fault := _first_fault(log, path)):
        raise DataError(fault)
    return file


def _first_fault(log: str, path: Path) -> str | None:
    found = re.search(r"^\[error\] (?:\[.*?\] )*(.*)", log, re.IGNORECASE | re.MULTILINE)
    if not found:
        return None
    cause = f"is not valid IFC: {found[1][:200]}."
    if offset := re.search(r"offset (\d+)", found[1]):
        line = path.read_bytes().count(b"\n", 0, int(offset[1])) + 1
        return f"line {line}: {cause}"
    return f"the file {cause}"


def _by_building(entities: list[Entity]) -> dict[Entity, list[Entity]]:
    found = defaultdict(list)
    for entity in entities:
        parent = entity
        for _ in range(20):  # a damaged file may have a circle of parents
            if parent is None or parent.is_a("IfcBuilding"):
                break
            parent = get_aggregate(parent) or get_container(parent, should_get_direct=True)
        found[parent].append(entity)
    # Some programs put elements on the site, or nowhere.
    if homeless := found.pop(None, []):
        found[next(iter(found), next(iter(homeless[0].file.by_type("IfcBuilding")), None))] += homeless
    return found


def _building(
    project: Project, entity: Entity, spaces: list[Entity], elements: list[Entity], remarks: Remarks
) -> ModelBuilding:
    name, ground_level = str(entity.Name or entity.LongName or ""), project.height_of(entity)
    rooms = rooms_of(project, spaces)
    add_boundaries(project, rooms, ground_level, remarks)
    if any(each.type == "wall" and each.beyond == "outdoors" for room in rooms.values() for each in room.boundaries):
        remarks.note("The areas are those of the space boundaries, which mostly have inside dimensions.")
        building = building_of(name, list(rooms.values()), project.rotation, remarks)
    else:
        building = _from_elements(project, name, list(rooms.values()), elements, ground_level, remarks)
    stated = properties(entity)
    storeys = plausible(stated.get("NumberOfStoreys"), 1, 200)
    return evolve(building, built=year(stated.get("YearOfConstruction")), storeys=round(storeys) if storeys else None)


def _from_elements(
    project: Project, name: str, rooms: list[Room], elements: list[Entity], ground_level: float, remarks: Remarks
) -> ModelBuilding:
    """The whole building as one heated room."""
    boundaries, outer_volume = outer_boundaries(project, elements, ground_level)
    if not any(each.type == "wall" for each in boundaries):
        return ModelBuilding(name, [])
    remarks.note(
        "The model has no second-level space boundaries, so the envelope is estimated from the outside of its walls, "
        f"slabs and roofs, and all within counts as heated. Party walls count as outer walls. {_HOW_TO_EXPORT}"
    )
    building = building_of(name, [Room(boundaries=boundaries)], project.rotation, remarks)
    heated = [room for room in rooms if room.use == "heated"]
    volume = sum(room.volume for room in heated) or None
    return evolve(
        building,
        floor_area=sum(room.floor_area for room in heated) or None,
        volume=volume,
        outer_volume=None if volume else outer_volume or None,
        has_openings=any(each.type == "window" for each in building.surfaces),
    )


def main(source: str, answer: str) -> None:
    outcome: BuildingModel | DataError
    try:
        outcome = model_of(Path(source))
    except DataError as error:
        outcome = error
    Path(answer).write_bytes(pickle.dumps(outcome))


if __name__ == "__main__":
    main(*sys.argv[1:])
