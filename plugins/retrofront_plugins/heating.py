"""The system that supplies a building's heat."""

from retrofront import Building, ComponentType, Key, Part, PerUnit, Quantities, hookimpl

_KEYS = (
    Key("carrier", "", "what it runs on", kind="carrier", required=True),
    Key(
        "efficiency",
        "share",
        "heat per energy bought; above 1 for a heat pump",
        required=True,
        low=0.1,
        high=10,
    ),
)


@hookimpl
def retrofront_component_types() -> list[ComponentType]:
    return [ComponentType("heating", _KEYS, _KEYS, _system, single=True, meaning="the supply of heat")]


@hookimpl
def retrofront_building_quantities(building: Building) -> Quantities:
    return {} if any(space.type == "heating" for space in building.spaces) else {"without_heating": 1.0}


def _system(part: Part) -> Quantities:
    return {f"bought:{part['carrier']}": PerUnit("space_heating", 1 / part["efficiency"])}
