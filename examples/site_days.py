"""A whole plugin: the days of building work that the tenants must live with."""

import retrofront


@retrofront.hookimpl
def retrofront_objectives() -> list[retrofront.Objective]:
    return [
        retrofront.Objective(
            "site_days",
            unit="days",
            sense="min",
            needs=("site_days",),
            value=lambda plan: plan.total("site_days"),
        )
    ]
