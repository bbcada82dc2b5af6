"""Which simulation gives each hourly series."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from retrofront.errors import PluginError
from retrofront.plugins.simulations import Simulation, pattern_of


class Series:
    """`offered` are all simulations, and `standing` those that were not replaced.

    A replacement that gives no series leaves them to the simulation that it replaced.
    """

    def __init__(
        self, offered: Sequence[Simulation], standing: Mapping[str, Simulation], owner: Callable[[object], str]
    ) -> None:
        self._standing, self._owner = standing, owner
        by_name = {each.name: each for each in (*offered, *standing.values()) if each.hourly_outputs}
        self._replaced = [each for each in by_name.values() if standing[each.name] is not each]
        self._givers: dict[str, Simulation] = {}  # by name or pattern
        for giver in by_name.values():
            if giver.for_plants:
                raise PluginError(f"Plugin '{owner(giver)}': '{giver.name}' is for plants, so it can give no series.")
            for name in giver.hourly_outputs:
                if (other := self._givers.setdefault(name, giver)) is not giver:
                    raise PluginError(
                        f"Plugin '{owner(giver)}': the series '{name}' is already given by the simulation "
                        f"'{other.name}'. Rename it, or name the simulation so and set replaces=True."
                    )
        self._behind = {id(each): tuple(self._upstream(each, ())) for each in offered}

    def giver(self, series: str) -> Simulation | None:
        return self._givers.get(pattern_of(series, tuple(self._givers)) or "")

    def behind(self, simulation: Simulation) -> tuple[Simulation, ...]:
        """The simulation itself, and all whose series it depends on."""
        return self._behind[id(simulation)]

    def warnings(self) -> Iterator[str]:
        for replaced in self._replaced:
            yield (
                f"The simulation '{replaced.name}' of plugin '{self._owner(self._standing[replaced.name])}' has no "
                f"`hourly_outputs`, so other simulations still get '{replaced.hourly_outputs[0]}' from the model that "
                "it replaces."
            )

    def _upstream(self, simulation: Simulation, readers: tuple[Simulation, ...]) -> Iterator[Simulation]:
        if simulation in readers:
            raise PluginError(f"Plugin '{self._owner(simulation)}': the series of '{simulation.name}' feed themselves.")
        yield simulation
        for name in simulation.hourly_inputs:
            for pattern, giver in self._givers.items():
                if pattern_of(name, (pattern,)) or pattern_of(pattern, (name,)):
                    yield from self._upstream(giver, (*readers, simulation))
