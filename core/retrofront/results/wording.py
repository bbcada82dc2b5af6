"""Numbers and plans in words."""

import collections
import re
from collections.abc import Mapping, Sequence

from retrofront.plugins.records import KEEP
from retrofront.results.record import Column, Record

_FEW_BUILDINGS = 3


def number(value: float | None, unit: str = "") -> str:
    """Rounded for reading, without its unit. A share becomes per cent."""
    if value is None:
        return "–"
    if unit == "share":
        return f"{value * 100:,.1f} %"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}" if abs(value) < 999.5 else "1,000"


def in_sentence(label: str) -> str:
    """Without its first capital, unless that belongs to a short form such as CO2."""
    return label if label[1:2].isupper() or label[1:2].isdigit() else label[:1].lower() + label[1:]


def spoken_unit(unit: str) -> str:
    return re.sub("/month$", " a month", re.sub("/y$", " a year", unit)).replace("CO2e", "CO₂e")


def amount(value: float | None, unit: str) -> str:
    """For a reader who wants the size of it: three digits, and the unit in words."""
    if value is None or unit == "share":
        return number(value, unit)
    value, unit = float(f"{value:.3g}") if unit != "m²" else value, spoken_unit(unit)
    if unit.startswith("kg CO") and abs(value) >= 1000:
        value, unit = value / 1000, unit.replace("kg", "tonnes", 1)
    return f"{number(value / 1e6)} million {unit}" if abs(value) >= 1e6 else f"{number(value)} {unit}".strip()


def grade(value: float | None, grades: Sequence[str]) -> str:
    """The name of a value, or "" if it has none."""
    return grades[int(value) - 1] if value is not None and value in range(1, len(grades) + 1) else ""


def shown(value: float | None, column: Column) -> str:
    return grade(value, column.grades) or number(value, column.unit)


def shown_with_change(value: float | None, baseline: float | None, column: Column) -> tuple[str, str]:
    return shown(value, column), "" if column.grades else change(value, baseline, column.unit)


def change(value: float | None, baseline: float | None, unit: str) -> str:
    """The difference from the baseline in per cent, where that means something."""
    if value is None or not baseline or baseline < 0 or value == baseline or unit == "share":
        return ""
    return f"{(value / baseline - 1) * 100:+.0f} %"


def dated(option: str, year: int | None) -> str:
    return option if year is None else f"{option}@{year}"


def work(choices: Mapping[str, Mapping[str, str]], years: Mapping[str, Mapping[str, int]] | None = None) -> str:
    """What is done, with a line for each year of work."""
    dates = sorted({year for own in (years or {}).values() for year in own.values()})
    if not years or not dates:
        return _work(choices)
    stages = (
        {b: {s: o for s, o in own.items() if years.get(b, {}).get(s) == t} for b, own in choices.items()} for t in dates
    )
    return "\n".join(f"year {year}: {_work(stage)}" for year, stage in zip(dates, stages, strict=True))


def _work(choices: Mapping[str, Mapping[str, str]]) -> str:
    """Each option with the spaces that take it or, in many buildings, how often each space changes."""
    changes = [
        (b, space, option) for b, chosen in choices.items() for space, option in chosen.items() if option != KEEP
    ]
    if len(choices) > _FEW_BUILDINGS and changes:
        counts, first = (
            collections.Counter(space for _, space, _ in changes),
            {space: (b, option) for b, space, option in changes},
        )
        return "; ".join(
            f"{s}: in {n} buildings" if n > 1 else f"{first[s][0]}/{s}: {first[s][1]}"
            for s, n in counts.most_common(15)
        )
    spaces: dict[str, list[str]] = {}
    for building, space, option in changes:
        spaces.setdefault(option, []).append(f"{building}/{space}" if len(choices) > 1 else space)
    return "; ".join(f"{', '.join(where)}: {option}" for option, where in spaces.items()) or "keep everything"


def effort(result: Record) -> str:
    """What the run did."""
    run, fit = result.run, result.run["linearisation"]
    pieces = [f"{run['solves']:,} solves in {run['solver']}"] if run["solves"] else []
    if pieces and fit["planes"]:
        pieces[0] += f" on {fit['planes']} planes (worst error {fit['worst_error']:.2%})"
    if "computed" in run and "cached" in run:
        pieces.append(f"{run['computed']:,} buildings computed and {run['cached']:,} taken from the cache")
    if "simulated" in run:
        pieces.append(f"{run['simulated']:,} plans simulated")
    return f"{', '.join(pieces)}, {run['seconds']:.1f} s."
