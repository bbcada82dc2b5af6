"""A battery, which stores solar surplus for the building's own demand. The meter runs it hour by hour."""

from collections.abc import Iterator

from attrs import evolve

from retrofront import Building, ComponentType, DataError, Key, Option, Part, Quantities, Space, Study, hookimpl

TOTALS = ("battery:kwh", "battery:rate", "battery:round_trip")
_CAPACITY = Key("capacity", "kWh", "what it gives out from full to empty", low=0, high=1e5)
_NEW_CAPACITY = evolve(_CAPACITY, required=True)
_POWER = Key("power", "kW", "the most in or out; half the capacity an hour by default", above=0, high=1e5)
_ROUND_TRIP = Key("round_trip", "share", "of what goes in that comes out again", default=0.9, low=0.3, high=1)
_USUAL_RATE = 0.5  # of the capacity, an hour
_TYPE = "battery"


def has_battery(building: Building) -> bool:
    return any(space.states(_CAPACITY) or _first_option(space) for space in building.spaces if space.type == _TYPE)


def _first_option(space: Space) -> Option | None:
    return next((option for option in space.options if option.states(_NEW_CAPACITY)), None)


def _quantities(part: Part) -> Quantities:
    """An empty space takes the rate and round trip of its first option, with a capacity of 0.

    The balance then bends gently from none to some. With power and capacity both at 0, neither would matter alone.
    """
    own = part.option or part.space
    like = own if own["capacity"] else _first_option(part.space) or own
    rate = like["power"] / like["capacity"] if like["power"] and like["capacity"] else _USUAL_RATE
    return dict(zip(TOTALS, (own.get("capacity", 0.0), rate, like["round_trip"]), strict=True))


def _check(record: Option | Space) -> None:
    if record["power"] and record["capacity"] is None:
        raise DataError("add `capacity`, or remove `power` if there is no battery today.")
    if record.get("keeps_part"):
        raise DataError("a battery replaces the one that stands. Give the capacity of both, without `keeps_part`.")


_BATTERY = ComponentType(
    _TYPE,
    (_CAPACITY, _POWER, _ROUND_TRIP),
    (_NEW_CAPACITY, _POWER, _ROUND_TRIP),
    _quantities,
    check=_check,
    single=True,
    meaning="a place for a battery that stores solar surplus; it has `capacity` only if there is one today",
    gives_way=True,
)


@hookimpl
def retrofront_component_types() -> list[ComponentType]:
    return [_BATTERY]


@hookimpl
def retrofront_warnings(study: Study) -> Iterator[tuple[str, str]]:
    for building in filter(has_battery, study.buildings):
        if not any(space.type == "pv" for space in building.spaces):
            yield (
                building.id,
                "has a battery and no space of type 'pv'. It stores only solar surplus, so it saves nothing.",
            )
