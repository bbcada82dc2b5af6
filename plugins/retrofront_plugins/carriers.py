"""Energy that is bought. The quantity "bought:NAME" is the kWh a year of the carrier NAME."""

from collections.abc import Iterator

from retrofront import Key, Quantities, Study, hookimpl

ELECTRICITY = "electricity"
ELECTRICITY_KEY = Key("electricity", "kWh/y", "bought as the carrier `electricity`", default=0.0, low=0)


def electricity_use(purpose: str, kwh: float) -> Quantities:
    return {purpose: kwh, f"bought:{ELECTRICITY}": kwh} if kwh else {}


@hookimpl
def retrofront_check_study(study: Study) -> Iterator[tuple[str, str]]:
    """Electricity without a carrier would be free."""
    records = [*study.options, *(space for member in study.members for space in member.spaces)]
    user = next((record for record in records if record.get(ELECTRICITY)), None)
    if user is not None and ELECTRICITY not in study.carriers:
        yield "carriers", f"'{user.id}' uses electricity, so add the carrier '{ELECTRICITY}'."
