"""The zones of an EnergyPlus model as rooms: which are heated, and how often each counts."""

import re

from retrofront_plugins.importers.energyplus.objects import Objects
from retrofront_plugins.importers.remarks import Remarks
from retrofront_plugins.importers.rooms import Room, Use

_COLD_BY_NAME = re.compile("attic|crawl|garage|unheated|unconditioned")


def rooms_of(objects: Objects, remarks: Remarks) -> dict[str, Room]:
    """By their names in lower case, still without boundaries."""
    lists = {each.key(): [str(name).strip().lower() for name in each.items] for each in objects.of("zonelist")}
    served = _served_zones(objects, lists)
    plenums = {each.key("zone_name") for each in objects.of("airloophvac:returnplenum", "airloophvac:supplyplenum")}
    if not served:
        remarks.note("No zone has a thermostat, so all count as heated but those named as attics, garages or the like.")
    rooms = {}
    for zone in objects.of("zone"):
        name = zone.key()
        is_heated = name in served if served else not _COLD_BY_NAME.search(name)
        use: Use = "heated" if is_heated else "unheated"
        is_no_floor = is_heated and zone.key("part_of_total_floor_area") == "no"
        if name in plenums or is_no_floor or ("plenum" in name and name not in served):
            use = "plenum"
        area, volume = (max(0.0, zone.number(field, 0.0)) for field in ("floor_area", "volume"))
        rooms[name] = Room(use, area, volume, zone.number("multiplier", 1.0, least=1))
    for group in objects.of("zonegroup"):
        if group.key("zone_list_name") not in lists:
            raise group.error("its ZoneList is not in the file.")
        for name in rooms.keys() & lists[group.key("zone_list_name")]:
            rooms[name].count *= group.number("zone_list_multiplier", 1.0, least=1)
            if rooms[name].count > 1e9:
                raise group.error("the multipliers of its zones are too large.")
    return rooms


def _served_zones(objects: Objects, lists: dict[str, list[str]]) -> set[str]:
    """Those with a thermostat, or else those with equipment: an attic may have a fan and no thermostat."""
    named = {each.key("zone_or_zonelist_name") for each in objects.starting("zonecontrol:thermostat")} - {""}
    served = {zone for name in named for zone in lists.get(name, [name])}
    served |= {each.key("zone_name") for each in objects.starting("hvactemplate:zone:")}
    return served or {each.key("zone_name") for each in objects.of("zonehvac:equipmentconnections")}
