"""Money and embodied carbon, which every part has, and the prices of energy."""

from retrofront import DataError, Key, Option, Part, Quantities, Section, Space, hookimpl

_EACH = "per m² or once"


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    maintenance = Key("maintenance", "money/y", _EACH, default=0.0, low=0)
    return {
        "option": [
            Key("cost", "money", f"first purchase, {_EACH}", low=0),
            Key("material", "money", "with `labour`, in place of `cost`", low=0),
            Key("labour", "money", "with `material`, in place of `cost`", low=0),
            Key("replacement_cost", "money", "each later purchase; the first one's cost by default", low=0),
            Key("embodied_ghg", "kg CO2e", f"at each purchase, {_EACH}; negative if stored", default=0.0),
            maintenance,
        ],
        "space": [maintenance],
        "carrier": [
            Key("price", "money/kWh", "in year 1", low=0),
            Key("price_growth", "share", "real, a year", default=0.0, low=-0.5, high=0.5),
            Key("ghg", "kg CO2e/kWh", "of energy bought", low=-2, high=3),
        ],
    }


@hookimpl
def retrofront_check_record(record: Option | Space) -> None:
    if isinstance(record, Option):
        split = record["material"] is not None or record["labour"] is not None
        if record["cost"] is None and not split:
            raise DataError("cost is missing: give `cost`, or `material` and `labour`.")
        if record["cost"] is not None and split:
            raise DataError("give either `cost`, or `material` and `labour`, but not both.")


@hookimpl
def retrofront_part_quantities(part: Part) -> Quantities:
    first = part.get("cost", part.get("material", 0.0) + part.get("labour", 0.0))
    amounts = {
        "cost": first,
        "replacement_cost": part.get("replacement_cost", first),
        "embodied_ghg": part.get("embodied_ghg", 0.0),
        "maintenance": part["maintenance"],
    }
    size = part.size
    return {name: amount * size for name, amount in amounts.items()}
