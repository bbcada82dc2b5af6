"""U-values of constructions, from what a file states or from their layers."""

from attrs import field, frozen

from retrofront_plugins.importers.values import label, plausible

# The surface films of ISO 6946, in m²·K/W.
OUTSIDE_FILM = 0.04
INSIDE_FILM = 0.13
_INSIDE_FILMS = {"roof": 0.10, "floor": 0.17}


@frozen
class Construction:
    """`u` in W/m²·K includes the films, and `resistance` in m²·K/W is that of the layers alone."""

    name: str = field(default="", converter=label)
    u: float | None = None
    resistance: float | None = None
    g: float | None = None

    def u_value(self, type: str, beyond: str) -> float | None:
        """In this place in the envelope. None where the file gives none that a construction can have."""
        stated = plausible(self.u, 0.01, 20)
        if stated is not None or self.resistance is None:
            return stated
        inside = _INSIDE_FILMS.get(type, INSIDE_FILM)
        outside = {"outdoors": OUTSIDE_FILM, "ground": 0.0, "unheated": inside}[beyond]
        return plausible(1 / (inside + self.resistance + outside), 0.01, 20)


UNKNOWN = Construction()
