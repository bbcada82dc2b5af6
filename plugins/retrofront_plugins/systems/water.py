"""Hot water, and the measures that save it."""

import math

import numpy as np

from retrofront import Building, ComponentType, Floats, Key, Part, Quantities, Section, Simulation, Simulator, hookimpl
from retrofront_plugins.blocks import Totals

_KEYS = (Key("saving", "share", "of the hot water that is avoided", default=0.0, low=0, high=1),)


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    return {
        "building": [
            Key(
                "hot_water",
                "kWh/m²·y",
                "useful heat, before any saving",
                default=0.0,
                low=0,
                high=500,
                spread=(0.25, 0.35),
            )
        ]
    }


@hookimpl
def retrofront_component_types() -> list[ComponentType]:
    return [ComponentType("water", _KEYS, _KEYS, _saver, meaning="taps, showers or drain heat recovery")]


@hookimpl
def retrofront_simulations() -> list[Simulation]:
    return [Simulation("hot water", ("water_cut",), ("hot_water",), _prepare, smooth=True)]


def hot_water(building: Building, totals: Totals) -> Floats:
    """kWh a year."""
    return np.asarray(building["hot_water"] * building["floor_area"] * np.exp(-totals.get("water_cut", np.zeros(1))))


def _saver(part: Part) -> Quantities:
    """Each measure saves its share of what the others leave. Logarithms turn that product into a sum."""
    return {"water_cut": -math.log(max(1 - part["saving"], 1e-15))}


def _prepare(building: Building) -> Simulator:
    return lambda totals, wanted: {"hot_water": hot_water(building, totals)}
