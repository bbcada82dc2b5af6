"""The loan, and what the work does to a dwelling's monthly charge."""

from collections.abc import Iterator
from typing import Any

from retrofront import DataError, Key, Objective, PlanView, Section, Study, hookimpl
from retrofront_objectives import cash, grants
from retrofront_objectives.families import MONEY

_KEYS = (
    Key("share", "share", "of `net_investment` that is borrowed", default=1.0, low=0, high=1),
    Key("rate", "share", "of interest, a year", required=True, low=-0.1, high=0.5),
    Key("years", "years", "over which it is paid back", kind="whole", required=True, low=1, high=200),
)


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    return {
        "study": [
            Key("loan", "", "a loan repaid in equal yearly amounts, for `monthly_charge`", kind="table", keys=_KEYS)
        ],
        "building": [
            Key(
                "dwellings",
                "",
                "the number of homes, which share `monthly_charge`",
                kind="whole",
                low=0,
                high=1e5,
                gives_way=True,
            )
        ],
    }


@hookimpl
def retrofront_objectives() -> list[Objective]:
    meaning = "for a dwelling in the first year: the loan's annuity and the running cost, less the baseline's"
    return [
        Objective(
            "monthly_charge",
            f"{MONEY}/month",
            "min",
            monthly_charge,
            meaning=meaning,
            label="Added monthly charge per dwelling",
            note=_note,
            role="other",
            shown_with="loan",
            gives_way=True,
        )
    ]


@hookimpl
def retrofront_warnings(study: Study) -> Iterator[tuple[str, str]]:
    asked = {name.removeprefix("worst:") for name in (*study.objectives, *(each.objective for each in study.limits))}
    is_own = study.registry.objectives["monthly_charge"].value is monthly_charge
    if "monthly_charge" in asked and is_own and study.get("loan") is None:
        yield "loan", "is missing, so `monthly_charge` leaves out the investment."


def _note(study: Study) -> str:
    text = (
        "The monthly charge is a dwelling's share of the loan's payments, less what the work saves in the first year."
    )
    text += " Below 0, the charge can fall."
    if loan := study.get("loan"):
        text += f" The loan is at {loan['rate'] * 100:.3g} % over {loan['years']} years."
        if loan["share"] < 1:
            text += f" The owner pays another {(1 - loan['share']) * 100:.3g} % of the net investment in cash."
    if len(study.work_years) > 1:
        text += " It counts the loan for all stages, but only what the first work saves, so it overstates late work."
    return text


def annuity(rate: float, years: int) -> float:
    """The yearly payment on a loan of 1."""
    return rate / (1 - (1 + rate) ** -years) if abs(rate) > 1e-9 else 1 / years


def monthly_charge(plan: PlanView) -> Any:
    dwellings = {name: plan.study.member(name)["dwellings"] for name in plan.buildings}
    if lacking := [name for name, count in dwellings.items() if count is None]:
        raise DataError(f"add `dwellings` to {', '.join(f'buildings[{name}]' for name in lacking[:5])}.")
    if not sum(dwellings.values()):
        raise DataError("there are no `dwellings` to share the charge.")
    loan = plan.study.get("loan")
    payment = loan["share"] * annuity(loan["rate"], loan["years"]) * grants.net_investment(plan) if loan else 0.0
    return (payment + cash.running(plan)[1] - cash.running(plan.baseline)[1]) / (12 * sum(dwellings.values()))
