"""Energy, in kWh a year."""

from retrofront import Objective, hookimpl


@hookimpl
def retrofront_objectives() -> list[Objective]:
    return [
        Objective(
            "space_heating",
            "kWh/y",
            "min",
            lambda plan: plan.mean("space_heating"),
            meaning="useful heat for the rooms",
            label="Heat",
            headline=True,
        )
    ]
