"""Energy that is bought. For a carrier NAME, the quantities are:

- "bought:NAME": kWh a year, after solar panels;
- "peak_bought:NAME": the most kW in any hour;
- "connected:NAME": 1 for each building or plant that uses it.
"""

from collections.abc import Iterator

from retrofront import Amount, Building, IfAny, Key, Part, Quantities, Section, Study, hookimpl
from retrofront_plugins.systems.pumps import backup_of

ELECTRICITY = "electricity"
_PRIMARY = ("primary_non_renewable", "primary_renewable")
_FOR_MONTHS = " For prices by month, write `monthly`."
ELECTRICITY_KEY = Key("electricity", "kWh/y", "what it uses, bought as the carrier `electricity`", default=0.0, low=0)


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    return {
        "carrier": [
            Key(
                "price",
                "money/kWh",
                "in year 1, or by year: { 1 = 0.9, 10 = 1.2 }",
                kind="by_year",
                low=0,
                instead_of=("monthly", "hourly"),
            ),
            Key("price_growth", "share", "the price's yearly rise beyond inflation", default=0.0, low=-0.5, high=0.5),
            Key(
                "ghg",
                "kg CO2e/kWh",
                "greenhouse gases emitted per kWh bought; may be by year",
                kind="by_year",
                low=-2,
                high=3,
            ),
            *(
                Key(
                    name,
                    "kWh/kWh",
                    "energy of this kind taken from nature per kWh bought; may be by year",
                    kind="by_year",
                    low=0,
                    high=10,
                )
                for name in _PRIMARY
            ),
            Key("feed_in", "money/kWh", "received for solar electricity that is sold, in year 1", default=0.0),
            Key(
                "feed_in_growth",
                "share",
                "the yearly rise of `feed_in` beyond inflation; as the price's by default",
                low=-0.5,
                high=0.5,
                gives_way=True,
            ),
            Key("fixed_fee", "money/y", "paid by each building or plant that uses the carrier", default=0.0, low=0),
            Key("power_fee", "money/kW·y", "paid on the power bought in the year's highest hour", default=0.0, low=0),
        ]
    }


def purchase(carrier: str, *kwh: Amount) -> Quantities:
    return {f"bought:{carrier}": kwh, f"uses:{carrier}": 1.0}


def electricity_use(purpose: str, kwh: float) -> Quantities:
    return {purpose: kwh, **(purchase(ELECTRICITY, kwh) if kwh else {})}


def parts_of(building: Building, kind: str) -> list[Part]:
    """Everything that could stand in the building's spaces of one type."""
    spaces = [space for space in building.spaces if space.type == kind]
    return [Part(building, space, option) for space in spaces for option in (None, *space.options)]


def carriers_of(building: Building, *kinds: str) -> list[str]:
    """Electricity, and every carrier that parts of these types could run on."""
    parts = (part for kind in kinds for part in parts_of(building, kind))
    return list(dict.fromkeys([ELECTRICITY, *(name for part in parts for name in runs_on(part))]))


def runs_on(part: Part) -> list[str]:
    """Its own carrier, if it has one, and then its backup's."""
    backup = backup_of(part.option or part.space)
    names = part["carrier"], backup["carrier"] if backup else None
    return [name for name in dict.fromkeys(names) if name is not None]


@hookimpl
def retrofront_building_quantities(building: Building) -> Quantities:
    return {f"connected:{name}": IfAny(f"uses:{name}", 1.0) for name in carriers_of(building, "heating", "cooling")}


@hookimpl
def retrofront_check_study(study: Study) -> Iterator[tuple[str, str]]:
    records = [*study.options, *study.members, *(space for member in study.members for space in member.spaces)]
    keys = (ELECTRICITY, "building_electricity", "household_electricity", "performance_ratio")
    user = next((record for record in records if any(record.get(key) for key in keys)), None)
    if user is not None and ELECTRICITY not in study.carriers:
        yield "carriers", f"'{user.id}' uses or makes electricity, so add the carrier '{ELECTRICITY}'."
    for name, carrier in study.carriers.items():
        if isinstance(carrier["price"], tuple) and carrier["price_growth"]:
            yield f"carriers.{name}", "has both a price by year and `price_growth`. Set `price_growth` to 0."


@hookimpl
def retrofront_warnings(study: Study) -> Iterator[tuple[str, str]]:
    given = {name: [key for key in _PRIMARY if carrier[key] is not None] for name, carrier in study.carriers.items()}
    for name, carrier in study.carriers.items():
        for key in ("price", "ghg"):
            years = [year for year, _ in carrier[key]] if isinstance(carrier[key], tuple) else []
            if years == list(range(1, 13)) and study.years != 12:
                yield (
                    f"carriers.{name}.{key}",
                    "has twelve values, which are read as years 1 to 12." + _FOR_MONTHS * (key == "price"),
                )
        if carrier["feed_in"] and name != ELECTRICITY:
            yield f"carriers.{name}.feed_in", f"has no effect: only the carrier '{ELECTRICITY}' is exported."
        if len(given[name]) == 1 and any(keys not in ([], given[name]) for keys in given.values()):
            (lacking,) = set(_PRIMARY) - set(given[name])
            yield f"carriers.{name}", f"has no `{lacking}`, so `{given[name][0]}` is all of its `primary_energy`."
