"""Street noise that comes in through the windows."""

import retrofront

_REDUCTION = retrofront.Key("sound_reduction", "dB", "of a window", default=28.0, low=15, high=60)


@retrofront.hookimpl
def retrofront_keys() -> dict[retrofront.Section, list[retrofront.Key]]:
    return {"option": [_REDUCTION], "space": [_REDUCTION]}


@retrofront.hookimpl
def retrofront_part_quantities(part: retrofront.Part) -> retrofront.Quantities:
    """Decibels do not add up, but the area of an opening that would let in as much does."""
    return {"open_area": part.size * 10 ** (-part["sound_reduction"] / 10) if part.space.type == "window" else 0.0}


@retrofront.hookimpl
def retrofront_objectives() -> list[retrofront.Objective]:
    def noise(plan: retrofront.PlanView) -> object:
        return plan.mean("open_area") / plan.baseline.mean("open_area")

    return [retrofront.Objective("noise", "share", "min", noise, meaning="sound through the windows, against today")]
