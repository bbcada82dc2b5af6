"""Sealing a building against leaks."""

import math
from collections.abc import Iterator

from retrofront import Building, ComponentType, DataError, Key, Option, Part, Quantities, Space, Study, hookimpl
from retrofront_plugins.systems.ventilation import air_loss

_SPREAD = (0.3, 0.45)
_LEAKAGE = (
    Key(
        "infiltration",
        "1/h",
        "air that leaks in, in place of the building's",
        low=0,
        high=5,
        instead_of=("n50",),
        spread=_SPREAD,
    ),
    Key(
        "n50",
        "1/h",
        "air changes an hour at 50 Pa, from a blower-door test, in place of `infiltration`",
        low=0,
        high=50,
        instead_of=("infiltration",),
        spread=_SPREAD,
    ),
)
_N50_SHARE = Key(
    "n50_share", "share", "of `n50` that leaks in on average; more on a windy site", default=0.05, low=0.005, high=0.2
)
_MEANING = "the building's leaks. A space that gives no figure has the building's `infiltration`"
_TYPE = "airtightness"


def _infiltration(part: Part) -> float:
    """1/h."""
    if part["n50"] is not None:
        return float(part["n50"] * part["n50_share"])
    return float(part.get("infiltration", part.building["infiltration"]))


def _quantities(part: Part) -> Quantities:
    """The building's own leakage is counted already."""
    return {"h_ventilation": air_loss(part.building, _infiltration(part) - part.building["infiltration"])}


def _check(record: Option | Space) -> None:
    given = sum(record[key.name] is not None for key in _LEAKAGE)
    if given > 1 or (isinstance(record, Option) and not given):
        raise DataError("give either `infiltration` or `n50`.")


_SEALING = ComponentType(
    _TYPE, (*_LEAKAGE, _N50_SHARE), _LEAKAGE, _quantities, check=_check, single=True, meaning=_MEANING, gives_way=True
)


@hookimpl
def retrofront_component_types() -> list[ComponentType]:
    return [_SEALING]


@hookimpl
def retrofront_warnings(study: Study) -> Iterator[tuple[str, str]]:
    for building in study.buildings if study.registry.types[_TYPE] is _SEALING else ():
        for space in (space for space in building.spaces if space.type == _TYPE):
            yield from ((f"{building.id}/{space.id}", cause) for cause in _doubts(building, space))


def _doubts(building: Building, space: Space) -> Iterator[str]:
    today = _infiltration(Part(building, space, None))
    if not math.isclose(today, building["infiltration"], rel_tol=0.2):
        yield (
            f"lets in {today:.3g} air changes an hour, so the building's `infiltration` of "
            f"{building['infiltration']:g} has no effect. Make them agree, or give the space no figure."
        )
    for option in space.options:
        if (sealed := _infiltration(Part(building, space, option))) > today:
            yield f"'{option.id}' lets in {sealed:.3g} air changes an hour, which is more than today's {today:.3g}."
