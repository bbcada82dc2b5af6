"""Importers: readers of building models, from which `retrofront new --from` drafts a study."""

import functools
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Literal

from attrs import field, frozen, validators

from retrofront.files.text import read_head, read_text

Beyond = Literal["outdoors", "ground", "unheated"]


@frozen(slots=False)
class ModelFile:
    """A user's file. Its text may be in any usual encoding."""

    path: Path

    @functools.cached_property
    def head(self) -> str:
        """Its first 64,000 bytes as text, by which to tell its format."""
        return read_head(self.path, 64_000)

    def text(self, most_mb: int) -> str:
        """All of it. A larger file is refused."""
        return read_text(self.path, most_mb, names_matter=False)


@frozen
class Surface:
    """A piece of the envelope around the heated rooms. `type` is the component type that it becomes.

    `area` is in m², without its openings and with any multiplier. `azimuth` is the way that it faces in degrees from
    true north, clockwise, and `tilt` is 0 for a surface that faces up. `u` in W/m²·K includes the surface films, but
    not the soil. `depth` is the m that a surface against the ground reaches below it.
    """

    type: str
    area: float
    azimuth: float = field(default=0.0, kw_only=True)
    tilt: float = field(default=90.0, kw_only=True)
    beyond: Beyond = field(default="outdoors", kw_only=True)
    construction: str = field(default="", kw_only=True)
    u: float | None = field(default=None, kw_only=True)
    g: float | None = field(default=None, kw_only=True)
    depth: float | None = field(default=None, kw_only=True)


@frozen
class ModelBuilding:
    """What a file says about a building. None is what it does not say.

    `floor_area` and `volume` are those of the heated rooms. A model of the outside alone gives `outer_volume`, and has
    `has_openings` off: its walls then include their windows. `perimeter` is the m of the ground floor's edge that
    is not on a party wall. `kind` is "flats" or "house". `country` goes before the model's.
    """

    id: str
    surfaces: tuple[Surface, ...] = field(converter=tuple[Surface, ...])
    floor_area: float | None = field(default=None, kw_only=True)
    volume: float | None = field(default=None, kw_only=True)
    outer_volume: float | None = field(default=None, kw_only=True)
    has_openings: bool = field(default=True, kw_only=True)
    perimeter: float | None = field(default=None, kw_only=True)
    storeys: int | None = field(default=None, kw_only=True)
    built: int | None = field(default=None, kw_only=True)
    kind: str | None = field(default=None, kw_only=True)
    country: str | None = field(default=None, kw_only=True)


@frozen
class BuildingModel:
    """`country` is a code of two letters. `notes` are sentences on what was read, and `left_out` on what was not."""

    buildings: tuple[ModelBuilding, ...] = field(converter=tuple[ModelBuilding, ...])
    country: str | None = field(default=None, kw_only=True)
    latitude: float | None = field(default=None, kw_only=True)
    longitude: float | None = field(default=None, kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True, converter=tuple[str, ...])
    left_out: tuple[str, ...] = field(default=(), kw_only=True, converter=tuple[str, ...])


@frozen
class Importer:
    """`name` is that of the format. `read` raises DataError, with the place and the cause, for a file it cannot use."""

    name: str
    recognises: Callable[[ModelFile], bool] = field(validator=validators.is_callable())
    read: Callable[[ModelFile], BuildingModel] = field(validator=validators.is_callable())


@frozen
class Draft:
    """A new study. `files` are as from `retrofront_starter`. The others are sentences on how it was made."""

    files: Mapping[str, Any]
    read: tuple[str, ...] = field(default=(), kw_only=True, converter=tuple[str, ...])
    assumed: tuple[str, ...] = field(default=(), kw_only=True, converter=tuple[str, ...])
    left_out: tuple[str, ...] = field(default=(), kw_only=True, converter=tuple[str, ...])
