"""One hour of the 5R1C network of ISO 13790, annex C, as the standard writes it.

These are the only equations of the model. They are linear in their inputs, so the compiled kernel takes its
coefficients from them. Every field and argument may be an array with an entry per plan.
"""

from typing import Any, NamedTuple

from attrs import frozen

SECONDS = 3600


class Temperatures(NamedTuple):
    mass_end: Any  # °C at the end of the hour
    air: Any  # °C, the hour's mean


@frozen
class Network:
    """Conductances in W/K, areas in m² and the heat capacity in J/K."""

    h_em: Any  # outdoors to mass
    h_w: Any  # outdoors to surfaces, through windows
    h_ve: Any  # outdoors to air
    h_ms: float  # mass to surfaces
    h_is: float  # surfaces to air
    capacity: float
    mass_area: float
    total_area: float

    def step(self, mass: Any, outdoor: Any, internal: Any, solar: Any, power: Any, soil: Any = 0.0) -> Temperatures:
        """From the mass's and outdoor °C, the gains and the power to the air in W.

        `soil` is the W that the opaque parts lose less than they would to the outdoor air.
        """
        h_1 = self.h_ve * self.h_is / (self.h_ve + self.h_is)
        h_2 = h_1 + self.h_w
        radiant = internal / 2 + solar
        mass_share = self.mass_area / self.total_area
        to_mass = mass_share * radiant
        to_surfaces = (1 - mass_share - self.h_w * mass_share / self.h_ms) * radiant
        to_air = internal / 2 + power
        # The standard's H_1 / H_ve and H_3 / H_2 are written out, so that H_ve or H_2 may be 0.
        at_surfaces = to_surfaces + h_2 * outdoor + to_air * self.h_is / (self.h_ve + self.h_is)
        passed_on = self.h_ms / (h_2 + self.h_ms)
        loss = (h_2 * passed_on + self.h_em) / 2
        # The soil raises the temperature behind the opaque parts by soil / H_op, and that acts through H_em.
        from_soil = soil * (1 + self.h_em / self.h_ms)
        total = to_mass + from_soil + self.h_em * outdoor + passed_on * at_surfaces
        mass_end = (mass * (self.capacity / SECONDS - loss) + total) / (self.capacity / SECONDS + loss)
        surfaces = (self.h_ms * (mass + mass_end) / 2 + at_surfaces) / (self.h_ms + h_2)
        air = (self.h_is * surfaces + self.h_ve * outdoor + to_air) / (self.h_is + self.h_ve)
        return Temperatures(mass_end, air)
