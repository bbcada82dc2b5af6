"""Numbers and plans in words."""

from retrofront.kit.records import KEEP
from retrofront.results.result import Plan


def number(value: float | None, unit: str = "") -> str:
    """Rounded for reading, without its unit. A share becomes per cent."""
    if value is None:
        return "–"
    if unit == "share":
        return f"{value * 100:,.1f} %"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}" if abs(value) < 999.5 else "1,000"


def change(value: float | None, baseline: float | None, unit: str) -> str:
    """The difference from the baseline in per cent, where that means something."""
    if value is None or not baseline or baseline < 0 or value == baseline or unit == "share":
        return ""
    return f"{(value / baseline - 1) * 100:+.0f} %"


def work(plan: Plan) -> str:
    """What is done: each option, with the spaces that take it."""
    spaces: dict[str, list[str]] = {}
    for chosen in plan.choices.values():
        for space, option in chosen.items():
            if option != KEEP:
                spaces.setdefault(option, []).append(space)
    return "; ".join(f"{', '.join(where)}: {option}" for option, where in spaces.items()) or "keep everything"
