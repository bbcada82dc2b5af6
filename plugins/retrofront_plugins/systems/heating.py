"""The system that supplies a building's heat and hot water."""

import itertools

import numpy as np

from retrofront import (
    Amount,
    Building,
    ComponentType,
    DataError,
    Floats,
    Key,
    Option,
    Part,
    PerUnit,
    Quantities,
    Space,
    hookimpl,
)
from retrofront_plugins.systems.carriers import ELECTRICITY, carriers_of, parts_of, purchase
from retrofront_plugins.systems.tariffs import has_tariff

_KEYS = (
    Key("carrier", "", "what it runs on", kind="carrier", required=True),
    Key(
        "efficiency", "share", "heat per energy bought; above 1 for a heat pump", low=0.1, high=10, instead_of=("cop",)
    ),
    Key("hot_water_efficiency", "share", "`efficiency` by default, or else `cop`", low=0.1, high=10),
    Key(
        "cop",
        "",
        "pairs of outdoor °C and efficiency, for heating; flat beyond the ends",
        kind="pairs",
        low=0.1,
        high=15,
    ),
    Key("cost_per_kw", "money/kW", "of peak heating, added to each purchase", default=0.0, low=0),
)


@hookimpl
def retrofront_component_types() -> list[ComponentType]:
    meaning = "the supply of heat and hot water: a boiler, district heat or a heat pump"
    return [ComponentType("heating", _KEYS, _KEYS, _system, check=_check, single=True, shared=True, meaning=meaning)]


@hookimpl
def retrofront_building_quantities(building: Building) -> Quantities:
    if building.serves or parts_of(building, "heating"):
        return {}
    return {**_metered(building, None), **({} if building.plant else {"without_heating": 1.0})}


def efficiencies(part: Part, outdoor: Floats) -> tuple[Floats, Floats]:
    """For heating and for hot water, at each outdoor temperature."""
    heating = np.interp(outdoor, *np.transpose(sorted(part["cop"] or [(0.0, part["efficiency"])])))
    flat = _hot_water_efficiency(part)
    return heating, heating if flat is None else np.full(len(outdoor), flat)


def _hot_water_efficiency(part: Part) -> float | None:
    return part.get("hot_water_efficiency", part["efficiency"])  # type: ignore[no-any-return]


def _check(record: Option | Space) -> None:
    if record["efficiency"] is None and not record["cop"]:
        raise DataError("efficiency is missing: give `efficiency`, or `cop` for a heat pump.")
    outdoor = sorted(degrees for degrees, _ in record["cop"] or ())
    if any(a == b for a, b in itertools.pairwise(outdoor)) or any(abs(degrees) > 60 for degrees in outdoor):
        raise DataError(
            "`cop` needs pairs of outdoor °C and efficiency, each temperature once: [[-10, 2.1], [7, 3.6]]."
        )


def _system(part: Part) -> Quantities:
    building, flat = part.building, _hot_water_efficiency(part)
    sent = 1 / (1 - building.get("network_loss", 0.0))  # heat that leaves a plant, per heat that arrives
    heating = (
        PerUnit(f"heating_input/{part.id}", sent)
        if part["cop"]
        else PerUnit("space_heating", sent / part["efficiency"])
    )
    water = PerUnit(f"hot_water_input/{part.id}", sent) if flat is None else PerUnit("hot_water", sent / flat)
    if not building.serves and not building["hot_water"]:
        water = PerUnit("hot_water", 0)
    size = PerUnit("plant_load/" if building.serves else "peak_heating", sent * part["cost_per_kw"])
    carrier = part["carrier"]
    at_the_plant = {
        f"peak_bought:{carrier}": PerUnit(f"plant_load/{part.id}", sent),
        f"premium:{carrier}": PerUnit(
            f"plant_premium/{part.id}/{carrier}", sent * has_tariff(building.carriers[carrier])
        ),
    }
    return {
        "final_heating": heating,
        "final_hot_water": water,
        "cost": size,
        "replacement_cost": size,
        **(at_the_plant if building.serves else _metered(building, part)),
        **_merged(purchase(part["carrier"], heating, water), _export(building, part)),
    }


def _metered(building: Building, system: Part | None) -> Quantities:
    """What depends on the hourly balance. It is the same for all systems that do not draw on the carrier."""
    metered: dict[str, Amount] = {}
    for name in carriers_of(building, "heating", "cooling"):
        circuit, is_timed = (
            f"{_user(system, name)}/{name}",
            name in building.carriers and has_tariff(building.carriers[name]),
        )
        metered[f"peak_bought:{name}"] = PerUnit(f"peak/{circuit}", 1)
        metered[f"premium:{name}"] = PerUnit(f"premium/{circuit}", float(is_timed))  # named even so, for the scenarios
    return metered if system else {**metered, **_export(building, None)}


def _export(building: Building, system: Part | None) -> Quantities:
    """The panels take their whole yield off the bill, and this puts back what the building cannot use."""
    if not any(space.type == "pv" for space in building.spaces):
        return {}
    surplus = PerUnit(f"surplus/{_user(system, ELECTRICITY)}/{ELECTRICITY}", 1)
    return {"exported": surplus, f"bought:{ELECTRICITY}": surplus}


def _user(system: Part | None, carrier: str) -> str:
    return system.id if system is not None and system["carrier"] == carrier else ""


def _merged(*sets: Quantities) -> Quantities:
    merged: dict[str, tuple[Amount, ...]] = {}
    for name, amount in (item for each in sets for item in each.items()):
        merged[name] = merged.get(name, ()) + (amount if isinstance(amount, tuple) else (amount,))
    return merged
