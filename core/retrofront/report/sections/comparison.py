"""The first screen: today, the named plans and the owner's packages in one table, and a verdict on each package."""

import collections
from collections.abc import Iterator

from attrs import evolve

from retrofront.report.blocks import Block, Cell, Row, Table, Text
from retrofront.report.conditions import in_plain_words
from retrofront.report.figures import cell, title
from retrofront.report.sections.measures import work_of
from retrofront.report.subject import Entry, Subject, value_of
from retrofront.results.highlights import BALANCE, is_as_good_as_best
from retrofront.results.record import Column, Plan
from retrofront.results.wording import amount, grade, in_sentence

_MOST_OPTIONS = 8
_LAST = ("carbon", "lifetime_cost", "return_time")
_KG = "kg CO2e"


def comparison(subject: Subject) -> Iterator[Block]:
    columns = compared_columns(subject)
    today = [_cell(subject.today(column), column) for column in columns]
    rows, footnotes = [Row([Cell("Today", note="if nothing is done"), *today])], list[str]()
    for entry in subject.featured:
        cells = [_cell_of(entry.plan, column, footnotes) for column in columns]
        rows.append(Row([Cell(entry.title, note=_remark(subject, entry)), *cells], tag=entry.tag, entry=entry.at))
    header = ["", *(title(_in_tonnes(subject.told_apart(each))) for each in columns)]
    if subject.asked:
        yield Text(f"{subject.asked.heading}.", lead="This report presents")
    yield Table("comparison", header, rows, figures_from=1, turns=True)
    for entry in subject.packages.values():
        yield Text(" ".join(verdict(subject, entry)), lead=entry.name)
    work = [Row([Cell(e.title), Cell(_work(subject, e.plan))], tag=e.tag, entry=e.at) for e in subject.featured]
    yield Table("work", ["", "What is done"], work)
    marked = (f"{'*' * at} {text}" for at, text in enumerate(footnotes, 1))
    yield Text("\n".join([*marked, *_notes(subject, columns)]), style="small")


def compared_columns(subject: Subject) -> list[Column]:
    """Money first, then energy and its class, and then what takes years. All that was optimised is among them."""
    result, stages = subject.result, subject.has_stages
    outlay, others = subject.role("outlay"), [column for column in result.columns if column.role == "other"]
    others.sort(key=lambda column: outlay is not None and column.unit != outlay.unit)
    heat, bill = subject.role("energy"), subject.role("running_cost")
    columns: list[Column | None] = [outlay, *(column for column in others if not column.grades)]
    columns += [*subject.per_area[::-1], heat if stages or not subject.per_area else None]
    columns += [column for column in others if column.grades]
    columns.append((subject.state_like(bill) if bill and stages else None) or bill)
    columns += [*map(subject.role, _LAST), *(each for each in result.objectives if each != heat)]
    return list(dict.fromkeys(filter(None, columns)))


def verdict(subject: Subject, entry: Entry) -> Iterator[str]:
    """Sentences that follow a package's label."""
    assert entry.package is not None
    breaks, beaten_by, outlay = entry.package.breaks, entry.package.beaten_by, subject.role("outlay")
    if breaks:
        yield f"breaks the limits: {in_plain_words(subject, breaks)}."
    else:
        yield "keeps every limit and rule." if subject.result.conditions else "has no limit to break."
    if rival := subject.rival_of(entry):
        yield f"For no more money, {_in_text(rival)} does better: {_differences(subject, rival.plan, entry.plan)}."
        return
    if outlay:
        yield "No plan in this report does better for the same money, within the limits."
    if beaten_by is not None:
        better = subject.entries[beaten_by]
        yield f"Plan {better.tag} beats it in what was optimised: {_differences(subject, better.plan, entry.plan)}."
    elif breaks and outlay:
        cheapest = min(subject.within_limits, key=lambda each: each.plan[outlay.name] or 0.0)
        differences = _differences(subject, cheapest.plan, entry.plan)
        yield f"The cheapest here that keeps them is {_in_text(cheapest)}: {differences}."


def _in_text(entry: Entry) -> str:
    return f"“{entry.name}”" if entry.package else f"plan {entry.tag}"


def _notes(subject: Subject, columns: list[Column]) -> Iterator[str]:
    result = subject.result
    yield from dict.fromkeys(each.note for each in [*columns, subject.role("energy")] if each and each.note)
    if subject.role("running_cost"):
        yield f"Energy costs are at the prices of {subject.first_year + 1}."
    if subject.has_stages:
        yield f"A mean is over all {result.study['years']} years, so early work counts for more. The search uses means."
    for column in (each for each in columns if each.grades and subject.today(each) != result.baseline.get(each.name)):
        later = grade(result.baseline.get(column.name), column.grades)
        yield f"{column.label} is that of the year after the last stage, when it would be {later} even with no work."
    if any(each.title == BALANCE for each in subject.named):
        labels = ", ".join(in_sentence(column.label) for column in result.objectives)
        yield (
            f"“{BALANCE}” is the plan nearest to being best in all of these at once: {labels}. Each counts alike, "
            "from its best value to its worst. It is a compromise, and not a recommendation."
        )
    if any(each.proof and not is_as_good_as_best(each.proof) for each in subject.named):
        yield "“Found” means that a better plan may exist."


def _work(subject: Subject, plan: Plan) -> str:
    """The options, from the most used."""
    counts = collections.Counter(subject.option(work["option"]) for work in work_of(plan) if work["kind"] == "measure")
    names = [name + f" (×{count:,})" * (count > 1) for name, count in counts.most_common(_MOST_OPTIONS)]
    return "; ".join(names + [f"and {len(counts) - _MOST_OPTIONS:,} more"] * (len(counts) > _MOST_OPTIONS)) or "Nothing"


def _differences(subject: Subject, plan: Plan, other: Plan) -> str:
    """What is better comes first."""
    gains, losses = list[str](), list[str]()
    for column in dict.fromkeys(filter(None, [subject.role("outlay"), *subject.result.objectives])):
        own, theirs, label = plan[column.name], other[column.name], in_sentence(subject.told_apart(column).label)
        if own is None or theirs is None or own == theirs:
            continue
        if column.grades:
            text = f"{label} {grade(own, column.grades)} in place of {grade(theirs, column.grades)}"
        else:
            text = f"{label} {amount(abs(own - theirs), column.unit)} {'lower' if own < theirs else 'higher'}"
        (gains if (own < theirs) == (column.sense == "min") else losses).append(text)
    return ", but ".join(filter(None, ["; ".join(gains), "; ".join(losses)])) or "see its figures"


def _remark(subject: Subject, entry: Entry) -> str:
    if entry.package:
        return "breaks a limit" if entry.package.breaks else "the owner's own"
    if not work_of(entry.plan):
        return "do nothing"
    return "within the limits" if subject.result.conditions else ""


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
