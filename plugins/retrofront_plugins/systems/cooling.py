"""The machine that holds the cooling set point."""

from attrs import evolve

from retrofront import ComponentType, DataError, Key, Option, Part, PerUnit, Quantities, Space, hookimpl
from retrofront_plugins.systems.carriers import purchase

_SPACE_KEYS = (
    Key("carrier", "", "what it runs on; leave both out where there is no machine yet", kind="carrier"),
    Key("efficiency", "share", "cooling per energy bought", low=0.1, high=30),
)


@hookimpl
def retrofront_component_types() -> list[ComponentType]:
    option_keys = tuple(evolve(key, required=True, meaning=key.meaning.split(";")[0]) for key in _SPACE_KEYS)
    meaning = (
        "a cooling machine; it needs the building's `cooling_setpoint`, and while the space is empty nothing cools"
    )
    return [ComponentType("cooling", _SPACE_KEYS, option_keys, _machine, check=_check, single=True, meaning=meaning)]


def _check(record: Option | Space) -> None:
    if (record["carrier"] is None) != (record["efficiency"] is None):
        raise DataError("give both `carrier` and `efficiency`, or neither.")


def _machine(part: Part) -> Quantities:
    if part["carrier"] is None:
        return {"uncooled": 1.0}
    draw = 1 / part["efficiency"]
    return {**purchase(part["carrier"], PerUnit("space_cooling", draw)), f"cooling_draw:{part['carrier']}": draw}
