"""The first screen: today, the named plans and the owner's packages in one table, and a verdict on each package."""

from collections.abc import Iterator

from attrs import evolve

from retrofront.report.blocks import Block, Cell, Row, Table, Text
from retrofront.report.conditions import in_plain_words
from retrofront.report.figures import cell, in_sentence, title
from retrofront.report.sections.measures import work_of
from retrofront.report.subject import Entry, Subject
from retrofront.results.highlights import BALANCE
from retrofront.results.record import Column, Plan
from retrofront.results.wording import amount, grade

_LAST = ("running_cost", "carbon", "lifetime_cost", "return_time")
_KG = "kg CO2e"


def comparison(subject: Subject) -> Iterator[Block]:
    columns = compared_columns(subject)
    today = [_cell(today_of(subject, column), column) for column in columns]
    rows, footnotes = [Row([Cell("Today", note="if nothing is done"), *today])], list[str]()
    for entry in subject.featured:
        cells = [_cell_of(entry.plan, column, footnotes) for column in columns]
        rows.append(Row([Cell(entry.title, note=_remark(entry)), *cells], tag=entry.tag, entry=entry.at))
    yield Table("comparison", ["", *(title(_in_tonnes(each)) for each in columns)], rows, figures_from=1, turns=True)
    for entry in subject.packages.values():
        yield Text(" ".join(verdict(subject, entry)), lead=entry.name)
    yield Text(
        " ".join([*(f"{'*' * at} {text}" for at, text in enumerate(footnotes, 1)), *_notes(subject)]), style="small"
    )


def _notes(subject: Subject) -> list[str]:
    result, notes = subject.result, []
    if spanning := [column.label for role in ("carbon", "lifetime_cost") if (column := subject.role(role))]:
        notes.append(
            f"{' and '.join(spanning).capitalize()}: over {result.study['years']} years, with the work itself."
        )
    if subject.has_stages:
        which = "those after the last stage" if result.states else "means over all years"
        notes.append(f"Energy and its cost are {which}.")
    if subject.role("running_cost"):
        notes.append(f"Energy costs are at the prices of {subject.first_year + 1}, the first year after the start.")
    if any(each.title == BALANCE for each in subject.named):
        labels = ", ".join(in_sentence(column.label) for column in result.objectives)
        notes.append(
            f"“{BALANCE}” is the plan nearest to being best in all of these at once: {labels}. Each counts alike, "
            "from its best value to its worst. It is a compromise, and not a recommendation."
        )
    if any(each.title.endswith(" found") for each in subject.named):
        notes.append("“Found” means that a better plan may exist.")
    return notes


def compared_columns(subject: Subject) -> list[Column]:
    """Money first, then energy and its class, and then what takes years."""
    result = subject.result
    outlay, others = subject.role("outlay"), [column for column in result.columns if column.role == "other"]
    others.sort(key=lambda column: outlay is not None and column.unit != outlay.unit)
    columns: list[Column | None] = [outlay, *(column for column in others if not column.grades)]
    columns += subject.per_area[::-1] if subject.per_area else [subject.role("energy")]
    columns += [column for column in others if column.grades]
    columns += map(subject.role, _LAST)
    columns += [column for column in result.objectives if not (column.role == "energy" and subject.per_area)]
    return list(dict.fromkeys(filter(None, columns)))


def today_of(subject: Subject, column: Column) -> float | None:
    """A state goes before an objective of its name, which may be of another year, or a mean over all."""
    return (subject.result.baseline | subject.result.today).get(column.name)


def value_of(plan: Plan, column: Column) -> float | None:
    return (plan.values | plan.figures | plan.finished).get(column.name)


def verdict(subject: Subject, entry: Entry) -> Iterator[str]:
    """Sentences that follow a package's label."""
    assert entry.package is not None
    breaks, beaten_by, outlay = entry.package.breaks, entry.package.beaten_by, subject.role("outlay")
    if breaks:
        yield f"breaks the limits: {in_plain_words(subject, breaks)}."
    else:
        yield "keeps every limit and rule." if subject.result.conditions else "has no limit to break."
    if rival := subject.rival_of(entry.plan):
        yield f"For no more money, plan {rival.tag} does better: {_differences(subject, rival.plan, entry.plan)}."
    elif outlay:
        yield "No plan in this report does better for the same money, within the limits."
    if beaten_by is not None and not rival:
        better = subject.entries[beaten_by]
        yield f"Plan {better.tag} beats it in what was optimised: {_differences(subject, better.plan, entry.plan)}."


def _differences(subject: Subject, plan: Plan, other: Plan) -> str:
    """What is better comes first."""
    gains, losses = list[str](), list[str]()
    for column in dict.fromkeys(filter(None, [subject.role("outlay"), *subject.result.objectives])):
        own, theirs, label = plan[column.name], other[column.name], in_sentence(column.label)
        if own is None or theirs is None or own == theirs:
            continue
        if column.grades:
            text = f"{label} {grade(own, column.grades)} in place of {grade(theirs, column.grades)}"
        else:
            text = f"{label} {amount(abs(own - theirs), column.unit)} {'lower' if own < theirs else 'higher'}"
        (gains if (own < theirs) == (column.sense == "min") else losses).append(text)
    return ", but ".join(filter(None, ["; ".join(gains), "; ".join(losses)])) or "see its figures"


def _remark(entry: Entry) -> str:
    if entry.package:
        return "breaks a limit" if entry.package.breaks else "the owner's own"
    return "" if work_of(entry.plan) else "do nothing"


def _in_tonnes(column: Column) -> Column:
    return evolve(column, unit="tonnes CO2e") if column.unit == _KG else column


def _cell(value: float | None, column: Column) -> Cell:
    if column.unit == _KG and value is not None:
        return evolve(cell(value / 1000, column), value=value)
    return cell(value, column)


def _cell_of(plan: Plan, column: Column, footnotes: list[str]) -> Cell:
    """Why a value is missing is added to the footnotes."""
    if (value := value_of(plan, column)) is not None or column.name not in plan.notes:
        return _cell(value, column)
    if (why := f"{column.label}: {plan.notes[column.name]}.") not in footnotes:
        footnotes.append(why)
    return Cell("none" + "*" * (footnotes.index(why) + 1))
