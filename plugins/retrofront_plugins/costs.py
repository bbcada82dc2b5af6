"""Money and embodied carbon, which every part and building has."""

from retrofront import Building, DataError, IfAny, Key, Option, Part, Quantities, Section, Space, hookimpl

_EACH = "per m² or once"


def _share(name: str, meaning: str) -> Key:
    return Key(name, "share", meaning, default=0.0, low=0, high=0.99)


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    maintenance = Key("maintenance", "money/y", _EACH, default=0.0, low=0)
    embodied = Key("embodied_ghg", "kg CO2e", f"at each purchase, {_EACH}; negative if stored", default=0.0)
    additional = Key("additional_cost", "money", "once, with the first work: site, scaffolding", default=0.0, low=0)
    return {
        "option": [
            Key("cost", "money", f"first purchase, {_EACH}", low=0),
            Key("material", "money", "with `labour`, in place of `cost`", low=0),
            Key("labour", "money", "with `material`, in place of `cost`", low=0),
            Key("replacement_cost", "money", "each later purchase; the first one's cost by default", low=0),
            embodied,
            maintenance,
            Key("operating_cost", "money/y", _EACH, default=0.0),
            Key("rent_increase", "money/y", _EACH, default=0.0),
        ],
        "space": [maintenance, Key("renewal_cost", "money", f"like for like, {_EACH}", low=0), embodied],
        "building": [
            Key("rent", "money/m²·y", "", default=0.0, low=0),
            Key("operating_cost", "money/m²·y", "", default=0.0, low=0),
            additional,
        ],
        "plant": [additional],
        "economics": [
            _share("fees", "on every purchase"),
            _share("margin", "on top of the fees"),
            _share("tax", "on top of the margin"),
            Key("finance_rate", "share", "for `mirr`; the discount rate by default", low=-0.1, high=0.5),
            Key("reinvestment_rate", "share", "for `mirr`; the discount rate by default", low=-0.1, high=0.5),
            Key(
                "carbon_price", "money/kg CO2e", "for `global_cost`; may be by year", kind="by_year", default=0.0, low=0
            ),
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
    else:
        lacking = [key for key in ("remaining_life", "renewal_cost", "lifetime") if record[key] is None]
        if lacking and lacking[:2] != ["remaining_life", "renewal_cost"]:
            raise DataError(f"add `{'` and `'.join(lacking)}`, so that the kept part can be renewed.")


@hookimpl
def retrofront_part_quantities(part: Part) -> Quantities:
    source, size = part.option or part.space, part.size
    first = source.get("cost", source.get("material", 0.0) + source.get("labour", 0.0))
    again = source.get("renewal_cost", 0.0) if part.option is None else source.get("replacement_cost", first)
    return {
        "cost": first * size,
        "replacement_cost": again * size,
        "embodied_ghg": source["embodied_ghg"] * size,
        "maintenance": source["maintenance"] * size,
        "operating_cost": source.get("operating_cost", 0.0) * size,
        "rent": source.get("rent_increase", 0.0) * size,
        "changed": float(part.option is not None),
    }


@hookimpl
def retrofront_building_quantities(building: Building) -> Quantities:
    area = building.get("floor_area", 0.0)
    return {
        "rent": building.get("rent", 0.0) * area,
        "operating_cost": building.get("operating_cost", 0.0) * area,
        "additional_cost": IfAny("changed", building["additional_cost"]),
    }
