"""The hourly series that a thermal model passes on."""

from collections.abc import Mapping

from retrofront import DataError, Floats

ROOM_POWER = "room_power"  # W of heating, and negative for cooling
INDOOR = "indoor_temperature"  # °C of the air
VENTED = "vented_power"  # W that the bypass and open windows carry off
SERIES = (ROOM_POWER, INDOOR, VENTED)


def room_power(series: Mapping[str, Floats]) -> Floats:
    """The one series that every thermal model must give."""
    if ROOM_POWER not in series:
        raise DataError(
            f"no simulation gives the series '{ROOM_POWER}'. Add it to the thermal model's `hourly_outputs`."
        )
    return series[ROOM_POWER]
