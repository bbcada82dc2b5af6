"""The system that supplies a building's heat and hot water."""

import itertools
from collections.abc import Iterator

from retrofront import (
    Amount,
    Building,
    ComponentType,
    DataError,
    Key,
    Option,
    Part,
    PerUnit,
    Quantities,
    Section,
    Space,
    Study,
    hookimpl,
)
from retrofront_plugins.systems import pumps
from retrofront_plugins.systems.battery import has_battery
from retrofront_plugins.systems.carriers import ELECTRICITY, carriers_of, parts_of, purchase, runs_on
from retrofront_plugins.systems.dispatch import OVERSIZE, Sizing, flat_water_efficiency, sent_per_arriving
from retrofront_plugins.systems.heating_doubts import heating_doubts
from retrofront_plugins.systems.plant import LESS, MORE
from retrofront_plugins.systems.tariffs import has_tariff
from retrofront_plugins.thermal.settings import warmest_setpoint

_LEAST_RISE = 5.0  # K of the radiators' design point above and below the room
_KEYS = (
    Key("carrier", "", "what it runs on", kind="carrier", required=True),
    Key(
        "efficiency",
        "share",
        "heat per energy bought; above 1 for a heat pump",
        low=0.1,
        high=10,
        instead_of=("cop", "carnot_share"),
    ),
    Key(
        "hot_water_efficiency",
        "share",
        "hot water's heat per energy bought; by default `efficiency`, or else the hour's COP",
        low=0.1,
        high=10,
    ),
    Key(
        "cop",
        "",
        "a heat pump's heat per energy bought (COP), as pairs of outdoor °C and COP; flat beyond the ends",
        kind="pairs",
        low=0.1,
        high=15,
        instead_of=("efficiency", "carnot_share"),
    ),
    Key(
        "cost_per_kw",
        "money/kW",
        "of its capacity, or else of the peak load; added to each purchase",
        default=0.0,
        low=0,
    ),
    *pumps.KEYS,
)


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    return {"building": [pumps.RADIATORS]}


@hookimpl
def retrofront_component_types() -> list[ComponentType]:
    meaning = "the supply of heat and hot water: a boiler, district heat or a heat pump"
    return [ComponentType("heating", _KEYS, _KEYS, _system, check=_check, single=True, shared=True, meaning=meaning)]


@hookimpl
def retrofront_building_quantities(building: Building) -> Quantities:
    if building.serves or parts_of(building, "heating"):
        return {}
    return {**_metered(building, None), **({} if building.plant else {"without_heating": 1.0})}


@hookimpl
def retrofront_check_study(study: Study) -> Iterator[tuple[str, str]]:
    for building in (each for each in study.buildings if each.states(pumps.RADIATORS)):
        design, room = building.read(pumps.RADIATORS), warmest_setpoint(building)
        if design["supply"] < room + _LEAST_RISE or design["outdoor"] > room - _LEAST_RISE:
            cause = (
                f"`supply` must lie {_LEAST_RISE:g} K above the set point of {room:g} °C, and `outdoor` as far below."
            )
            yield f"buildings[{building.id}].radiators", cause


@hookimpl
def retrofront_warnings(study: Study) -> Iterator[tuple[str, str]]:
    return heating_doubts(study)


def _check(record: Option | Space) -> None:
    if record["efficiency"] is None and not record["cop"] and not record.states(pumps.CARNOT_SHARE):
        raise DataError("efficiency is missing: give `efficiency`, or `carnot_share` or `cop` for a heat pump.")
    pumps.check(record)
    outdoor = sorted(degrees for degrees, _ in record["cop"] or ())
    if any(a == b for a, b in itertools.pairwise(outdoor)) or any(abs(degrees) > 60 for degrees in outdoor):
        raise DataError(
            "`cop` needs pairs of outdoor °C and efficiency, each temperature once: [[-10, 2.1], [7, 3.6]]."
        )


def _system(part: Part) -> Quantities:
    building, system = part.building, part.option or part.space
    rooms, water = _for_rooms(part), _for_water(part)
    energy = [{"final_heating": rooms, "final_hot_water": water}, purchase(part["carrier"], *rooms, *water)]
    if backup := pumps.backup_of(system):
        rooms = _simulated(part, f"backup_heating_input/{part.id}")
        water = _simulated(part, f"backup_water_input/{part.id}") if _has_hot_water(building) else ()
        energy += [{"final_heating": rooms, "final_hot_water": water}, {"final_backup": rooms + water}]
        energy.append(purchase(backup["carrier"], *rooms, *water))
    metered = [_metered_at_plant(part)] if building.serves else [_metered(building, part), _export(building, part)]
    return _merged(*energy, _size(part), *metered)


def _has_hot_water(member: Building) -> bool:
    return bool(member.serves or member["hot_water"])


def _for_rooms(part: Part) -> tuple[Amount, ...]:
    """kWh bought. A fixed efficiency needs no hours."""
    system = part.option or part.space
    if part["cop"] or system.states(pumps.CARNOT_SHARE) or pumps.is_limited(system):
        return _simulated(part, f"heating_input/{part.id}")
    return (PerUnit("space_heating", sent_per_arriving(part.building) / part["efficiency"]),)


def _for_water(part: Part) -> tuple[Amount, ...]:
    """kWh bought."""
    system, sent = part.option or part.space, sent_per_arriving(part.building)
    if not _has_hot_water(part.building):
        return (PerUnit("hot_water", 0),)
    if pumps.is_limited(system):
        return _simulated(part, f"capped_water_input/{part.id}")
    flat = flat_water_efficiency(system)
    return (PerUnit(f"hot_water_input/{part.id}", sent) if flat is None else PerUnit("hot_water", sent / flat),)


def _simulated(part: Part, figure: str) -> tuple[Amount, ...]:
    """A simulated figure. A plant corrects the sum of its buildings' shares, if that can be off: see `plant.py`."""
    system, sent = part.option or part.space, sent_per_arriving(part.building)
    is_limited, is_premium = pumps.is_limited(system), figure.startswith("plant_premium")
    amounts = [PerUnit(figure, sent)]
    if part.building.serves and (is_limited or system.states(pumps.CARNOT_SHARE)):
        amounts.append(PerUnit(MORE + figure, sent))
        if is_limited or is_premium:  # otherwise a warmer supply can only add to it
            amounts.append(PerUnit(LESS + figure, -sent))
    return tuple(amounts)


def _size(part: Part) -> Quantities:
    """The price of the kW, and for a later stage what the system was sized on."""
    building, system = part.building, part.option or part.space
    if system.states(pumps.CAPACITY):
        return dict.fromkeys(("cost", "replacement_cost"), part["cost_per_kw"] * system.read(pumps.CAPACITY))
    sizing, is_share = Sizing.of(part), system.states(pumps.CAPACITY_SHARE)
    if sizing.is_today or (sizing.with_water and _has_hot_water(building)):
        peak = f"{'plant_size' if building.serves else 'sizing_load'}/{sizing.name}"
    else:
        peak = "plant_load/" if building.serves else "peak_heating"
    kw_per_peak = sent_per_arriving(building) * (system.read(pumps.CAPACITY_SHARE) if is_share else 1.0)
    price = PerUnit(peak, kw_per_peak * part["cost_per_kw"])
    size: dict[str, Amount | tuple[Amount, ...]] = {"cost": price, "replacement_cost": price}
    if is_share and part.option and not building.serves:
        size[OVERSIZE] = PerUnit(peak, 1, when_bought=True), PerUnit(peak, -1)
    return size


def _metered_at_plant(part: Part) -> Quantities:
    plant, sent = part.building, sent_per_arriving(part.building)
    metered: dict[str, Amount | tuple[Amount, ...]] = {}
    for name in runs_on(part):
        peak = f"plant_load/{part.id}" if name == part["carrier"] else f"plant_load/{part.id}/{name}"
        less = [PerUnit(LESS + peak, -sent)] if pumps.is_limited(part.option or part.space) else []
        metered[f"peak_bought:{name}"] = (PerUnit(peak, sent), *less)
        is_timed = has_tariff(plant.carriers[name])
        metered[f"premium:{name}"] = _simulated(part, f"plant_premium/{part.id}/{name}") if is_timed else 0.0
    return metered


def _metered(building: Building, system: Part | None) -> Quantities:
    """What depends on the hourly balance. It is the same for all systems that do not draw on the carrier."""
    metered: dict[str, Amount] = {}
    for name in carriers_of(building, "heating", "cooling"):
        circuit = f"{_user(system, name)}/{name}"
        is_timed = name in building.carriers and has_tariff(building.carriers[name])
        metered[f"peak_bought:{name}"] = PerUnit(f"peak/{circuit}", 1)
        metered[f"premium:{name}"] = PerUnit(f"premium/{circuit}", float(is_timed))  # named even so, for the scenarios
    return metered if system else {**metered, **_export(building, None)}


def _export(building: Building, system: Part | None) -> Quantities:
    """The panels take their whole yield off the bill, and this puts back what the building cannot use."""
    if not any(space.type == "pv" for space in building.spaces):
        return {}
    circuit = f"{_user(system, ELECTRICITY)}/{ELECTRICITY}"
    unused = {"exported": PerUnit(f"surplus/{circuit}", 1)}
    if has_battery(building):
        unused["battery:loss"] = PerUnit(f"battery_loss/{circuit}", 1)
    return {**unused, f"bought:{ELECTRICITY}": tuple(unused.values())}


def _user(system: Part | None, carrier: str) -> str:
    return system.id if system is not None and carrier in runs_on(system) else ""


def _merged(*sets: Quantities) -> Quantities:
    merged: dict[str, tuple[Amount, ...]] = {}
    for name, amount in (item for each in sets for item in each.items()):
        merged[name] = merged.get(name, ()) + (amount if isinstance(amount, tuple) else (amount,))
    return merged
