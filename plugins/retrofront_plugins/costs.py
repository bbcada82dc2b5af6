"""Money and embodied carbon, which every part and building has."""

from collections.abc import Iterator

from retrofront import Building, DataError, IfAny, Key, Option, Part, Quantities, Section, Space, Study, hookimpl

_EACH = "counted as `per` says"
# The dearest doors cost about 25,000 kWh of energy a m². Measuring by that works in any currency.
_MOST_KWH_PER_M2 = 50_000
_MOST_KWH_IF_STATED = 200_000


def _share(name: str, meaning: str) -> Key:
    return Key(name, "share", meaning, default=0.0, low=0, high=0.99)


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    maintenance = Key("maintenance", "money/y", f"upkeep, {_EACH}", default=0.0, low=0)
    embodied = Key(
        "embodied_ghg",
        "kg CO2e",
        f"emitted to make it, at each purchase, {_EACH}; negative is stored, once",
        default=0.0,
    )
    additional = Key(
        "additional_cost", "money", "paid once, with the first work, as for setting up the site", default=0.0, low=0
    )
    return {
        "option": [
            Key("cost", "money", f"the price of the first purchase, {_EACH}", low=0, instead_of=("material", "labour")),
            Key("material", "money", "the price of the material; with `labour`, in place of `cost`", low=0),
            Key("labour", "money", "the price of the work; with `material`, in place of `cost`", low=0),
            Key("replacement_cost", "money", "the price of each later purchase; the first one's by default", low=0),
            embodied,
            maintenance,
            Key("operating_cost", "money/y", f"running costs besides energy and upkeep, {_EACH}", default=0.0),
            Key("rent_increase", "money/y", f"the rent that it adds, {_EACH}", default=0.0),
        ],
        "space": [
            maintenance,
            Key("renewal_cost", "money", f"the price of renewing today's part like for like, {_EACH}", low=0),
            embodied,
        ],
        "building": [
            Key("rent", "money/m²·y", "today's rent, per floor area", default=0.0, low=0),
            Key(
                "operating_cost",
                "money/m²·y",
                "running costs besides energy and upkeep, per floor area",
                default=0.0,
                low=0,
            ),
            additional,
        ],
        "plant": [additional],
        "economics": [
            _share("fees", "added to the price of every purchase, as for design"),
            _share("margin", "the contractor's, added on top of the fees"),
            _share("tax", "on purchases, such as VAT, added on top of the margin"),
            Key(
                "finance_rate",
                "share",
                "the interest on what is paid, for `mirr`; the discount rate by default",
                low=-0.1,
                high=0.5,
            ),
            Key(
                "reinvestment_rate",
                "share",
                "the interest that gains earn, for `mirr`; the discount rate by default",
                low=-0.1,
                high=0.5,
            ),
            Key(
                "carbon_price",
                "money/kg CO2e",
                "the cost put on emissions in `global_cost` and `global_cost_macro`; may be by year",
                kind="by_year",
                default=0.0,
                low=0,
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
def retrofront_warnings(study: Study) -> Iterator[tuple[str, str]]:
    prices = [carrier["price"] for carrier in study.carriers.values() if carrier["price"]]
    dearest = max((price[0][1] if isinstance(price, tuple) else price for price in prices), default=0.0) or 1.0
    with_area = {space.type for member in study.members for space in member.spaces if space.get("area")}
    records: dict[str, Option | Space] = {f"options[{option.id}]": option for option in study.options}
    records |= {f"{member.id}/{space.id}": space for member in study.members for space in member.spaces}
    for place, record in records.items():
        if record.type not in with_area or record["per"] not in (None, "m2"):
            continue
        for key in ("cost", "material", "labour", "replacement_cost", "renewal_cost"):
            kwh = record.get(key, 0.0) / dearest
            if record["per"] and kwh > _MOST_KWH_IF_STATED:
                yield place, f"`{key}` is {record[key]:,.0f} per m². Give the price of one m², and not the row's total."
            elif not record["per"] and kwh > _MOST_KWH_PER_M2:
                advice = 'For a lump sum, add `per = "space"`. If it is meant, add `per = "m2"`.'
                yield place, f"`{key}` is {record[key]:,.0f}, and is charged per m². {advice}"


def _first_price(record: Option | Space) -> float:
    return float(record.get("cost", record.get("material", 0.0) + record.get("labour", 0.0)))


def _amount(part: Part | None, key: str) -> float:
    """For the whole space."""
    return 0.0 if part is None else float((part.option or part.space).get(key, 0.0) * part.size)


@hookimpl
def retrofront_part_quantities(part: Part) -> Quantities:
    source, beneath = part.option or part.space, part.beneath
    first = _first_price(source)
    again = source.get("renewal_cost", 0.0) if part.option is None else source.get("replacement_cost", first)
    embodied = _amount(part, "embodied_ghg")
    return {
        "cost": first * part.size,
        "replacement_cost": again * part.size,
        "embodied_ghg": embodied,
        "stored_by_purchase": min(embodied, 0.0),
        "stored_ghg": min(embodied, 0.0) + min(_amount(beneath, "embodied_ghg"), 0.0),
        "maintenance": _amount(part, "maintenance") + _amount(beneath, "maintenance"),
        "operating_cost": _amount(part, "operating_cost"),
        "rent": _amount(part, "rent_increase"),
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
