"""What is valid in a heating system, but probably not meant, or more than the model can answer for."""

from collections.abc import Iterator

from retrofront import Building, Option, Space, Study
from retrofront_plugins.systems import pumps
from retrofront_plugins.systems.carriers import parts_of


def heating_doubts(study: Study) -> Iterator[tuple[str, str]]:
    for option in (option for option in study.options if option.type == "heating"):
        yield from ((f"options[{option.id}]", cause) for cause in pumps.doubts(option))
    for member in study.members:
        for space in (space for space in member.spaces if space.type == "heating"):
            causes = (*pumps.doubts(space), *_free_backups(space), *_resized(study, member))
            yield from ((f"{member.id}/{space.id}", cause) for cause in causes)
    for building in study.buildings:
        yield from ((building.id, cause) for cause in _of_building(building))


def _systems(member: Building) -> list[Option | Space]:
    return [part.option or part.space for part in parts_of(member.plant or member, "heating")]


def _free_backups(space: Space) -> Iterator[str]:
    upkeep = [key for key in ("maintenance", "renewal_cost") if space.get(key)]
    for option in (each for each in space.options if upkeep and each["keeps_part"] is None):
        if (backup := pumps.backup_of(option)) and backup["carrier"] == space["carrier"]:
            yield (
                f"'{option.id}' has a backup on today's carrier, but ends today's `{'` and `'.join(upkeep)}`. "
                "Give it `keeps_part = true` if the old system stays as the backup, or `false` if it goes."
            )


def _resized(study: Study, member: Building) -> Iterator[str]:
    if not any(each.states(pumps.CAPACITY_SHARE) for each in _systems(member)):
        return
    advice = "Give `capacity` in kW to avoid that."
    if member.serves and len(study.work_years) > 1:
        yield f"takes `capacity_share` of the peak after each stage, as if later work made the plant smaller. {advice}"
    if any(each.member(member.id).weather is not member.weather for each in study.scenarios.values()):
        yield f"takes `capacity_share` of the peak in each scenario's weather, so it is never too small. {advice}"


def _of_building(building: Building) -> Iterator[str]:
    systems, supply = _systems(building), pumps.design_point(building)["supply"]
    follows_supply = any(each.states(pumps.CARNOT_SHARE) for each in systems)
    if follows_supply and not building.states(pumps.RADIATORS):
        yield (
            f"has no `radiators`, so they are taken to need {supply:g} °C in the coldest hour. Old ones often need "
            "more. Add their design point, as in radiators = { supply = 70, outdoor = -16 }."
        )
    if supply > pumps.HOTTEST_FROM_AIR and any(map(pumps.draws_on_air, systems)):
        yield (
            f"has radiators that need over {pumps.HOTTEST_FROM_AIR:g} °C on cold days. There, a heat pump on outdoor "
            "air does worse than its `carnot_share` says, or cannot deliver. Check it against the maker's figures."
        )
    has_setback = len(set(building.get("profiles", {}).get("heating_setpoint") or ())) > 1
    if has_setback and (follows_supply or any(map(pumps.is_limited, systems))):
        yield (
            "has a setback, after which the rooms are reheated within an hour. That peak drives up a heat pump's "
            "supply temperature, size and backup. A real one reheats slowly, so compare with a constant set point."
        )
