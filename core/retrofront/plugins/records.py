"""The things in a study, as plugins see them. `record["key"]` gives a checked value or its default."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from typing import Any

from attrs import field, frozen

from retrofront.files.weather.year import Weather
from retrofront.plugins.keys import Key

KEEP = "keep"


@frozen(eq=False)
class Record:
    id: str
    values: Mapping[str, Any] = field(repr=False)
    _stated: Mapping[str, Key] = field(factory=dict, repr=False, kw_only=True, alias="stated")

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    def get(self, key: str, default: Any = None) -> Any:
        value = self.values.get(key)
        return default if value is None else value

    def states(self, key: Key) -> bool:
        """Whether the study gives this very key: not its default, and not another plugin's key of its name."""
        return self._stated.get(key.name) == key

    def read(self, key: Key) -> Any:
        """The value of a key that `gives_way`. It has its default where another plugin has taken the name."""
        return self.values[key.name] if self.states(key) else key.default


@frozen(eq=False)
class Option(Record):
    """A measure in the catalogue."""

    type: str


@frozen(eq=False)
class Space(Record):
    """A place that takes exactly one choice: one of `options`, or to keep what stands there."""

    type: str
    options: tuple[Option, ...] = field(repr=False)


@frozen(eq=False)
class Bill:
    """All that a building bought of a carrier, from the `first` day to the `last`. None is the building's `weather`."""

    first: date
    last: date
    carrier: str
    kwh: float
    weather: Weather | None = field(default=None, repr=False)

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    def as_data(self) -> dict[str, Any]:
        return {"from": self.first.isoformat(), "to": self.last.isoformat(), "carrier": self.carrier, "kwh": self.kwh}


@frozen(eq=False)
class Building(Record):
    """A building, or a shared plant, which `serves` the buildings of those ids. `carriers` are the study's.

    A plant's `served_area` is the m² of floor in those buildings.
    """

    spaces: tuple[Space, ...] = field(repr=False)
    weather: Weather = field(repr=False)
    plant: Building | None = field(default=None, repr=False)
    serves: tuple[str, ...] = ()
    carriers: Mapping[str, Mapping[str, Any]] = field(factory=dict, repr=False, kw_only=True)
    served_area: float = field(default=0.0, repr=False, kw_only=True)
    bills: tuple[Bill, ...] = field(default=(), repr=False, kw_only=True)


@frozen(eq=False)
class Part:
    """What stands in a space after a choice. `option` is None where the space is kept.

    `part["key"]` is the option's value where options of this type have the key, and otherwise the space's.
    """

    building: Building
    space: Space
    option: Option | None

    def __getitem__(self, key: str) -> Any:
        if self.option is not None and key in self.option.values:
            return self.option.values[key]
        return self.space.values[key]

    def get(self, key: str, default: Any = None) -> Any:
        source = self.option if self.option is not None and key in self.option.values else self.space
        return source.get(key, default)

    @property
    def id(self) -> str:
        """The option's id, or "keep"."""
        return KEEP if self.option is None else self.option.id

    @property
    def size(self) -> float:
        """What money and carbon are multiplied by: the space's area in m², its `count`, or 1, as `per` says."""
        per = (self.option or self.space).get("per")
        return 1.0 if per == "space" else float(self.space.get("count" if per == "piece" else "area", 1.0))

    @property
    def beneath(self) -> Part | None:
        """The part that stays, if the option is added to it."""
        stays = self.option is not None and self.option.get("keeps_part", False)
        return Part(self.building, self.space, None) if stays else None
