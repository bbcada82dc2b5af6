"""The declaration of a key that a study may hold."""

from typing import Any, Literal

from attrs import field, frozen

Kind = Literal[
    "number",
    "whole",
    "text",
    "flag",
    "carrier",
    "date",
    "texts",
    "numbers",
    "pairs",
    "by_year",
    "by_name",
    "hourly",
    "table",
    "tables",
    "limits",
]
Section = Literal["study", "option", "space", "building", "plant", "economics", "carrier", "stages"]


@frozen
class Key:
    """A key, its unit and its plausible range. A value outside the range is refused.

    `low` and `high` are inclusive and `above` is exclusive. In "numbers" they apply to each entry, and in
    "pairs" to the second of each pair. A "table" holds `keys` of its own, and "tables" is a list of those.
    A "carrier" names a carrier of the study. "by_year" is a number, a list from year 1, or a table of years:
    `plan.by_year` reads all three. "by_name" is a table of numbers. "hourly" is 8,760 numbers, as a list or in a file.
    "limits" are written as the study's own, and `plan.meets` makes a condition of them.
    An absent key has its `default`. A key may stand `instead_of` some others together: where a scenario or a
    building overrides values with the one or the others, what it inherited of the opposite kind is dropped.
    One that `belongs_to` some others is not inherited from a template if one of those is dropped, or gets another text.
    A key that `gives_way` is dropped if another plugin has one of its name. `record.read(key)` allows for that.
    `spread` is the standard deviation by which a building's or space's value may be off: usually, and where it is
    marked as `assumed`. It is a share of the value, or K for °C. Calibration moves the values that have one.
    """

    name: str
    unit: str = ""
    meaning: str = ""
    kind: Kind = field(default="number", kw_only=True)
    required: bool = field(default=False, kw_only=True)
    default: Any = field(default=None, kw_only=True)
    low: float | None = field(default=None, kw_only=True)
    above: float | None = field(default=None, kw_only=True)
    high: float | None = field(default=None, kw_only=True)
    choices: tuple[str, ...] = field(default=(), kw_only=True)
    lengths: tuple[int, ...] = field(default=(), kw_only=True)
    keys: tuple["Key", ...] = field(default=(), kw_only=True)
    instead_of: tuple[str, ...] = field(default=(), kw_only=True)
    belongs_to: tuple[str, ...] = field(default=(), kw_only=True)
    spread: tuple[float, float] = field(default=(0.0, 0.0), kw_only=True)
    gives_way: bool = field(default=False, kw_only=True)
