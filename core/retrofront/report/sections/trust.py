"""How far to trust a result: what matters most comes first, and the words of specialists last."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from retrofront.report.blocks import Block, Cell, Heading, Row, Table, Text, text_rows
from retrofront.report.conditions import in_plain_words, with_calendar_years
from retrofront.report.figures import cell
from retrofront.report.subject import Subject
from retrofront.results.wording import effort, spoken_unit

_WORTH_AN_ALERT = 0.05  # of the bills
_MOST_BILLS = 12
_MOST_CONDITIONS = 20


def alerts(subject: Subject) -> Iterator[Block]:
    """For the top of the report."""
    result = subject.result
    if result.proof.partial:
        yield Text(result.proof.statement, style="alert")
    pieces = []
    if abs(worst := _distance(result.trust)) > _WORTH_AN_ALERT:
        where = " in one of the buildings" * (subject.building_count > 1)
        pieces.append(f"The model is {_off(worst)} the bills{where}, so the savings may be as far off.")
    if count := len(_warnings(subject)):
        pieces.append(f"The study has {'a warning' if count == 1 else f'{count} warnings'}.")
    if pieces:
        yield Text(" ".join([*pieces, "See “How far to trust it”."]), style="alert")


def trust(subject: Subject) -> Iterator[Block]:
    result = subject.result
    yield Heading("How far to trust it")
    yield from _bills(subject)
    yield from _assumed(subject)
    yield from _ranges(subject)
    yield from (Text(with_calendar_years(subject, warning), style="alert") for warning in _warnings(subject))
    yield Text(
        "treats a building as one room, hour by hour through a year. It knows nothing of single flats, damp or "
        "habits, and real savings are often smaller than calculated.",
        lead="The model",
    )
    yield Text(
        "are those of the study, below. They are usually less certain than the model.",
        "Prices, lifetimes and the climate",
    )
    if result.conditions:
        lead = "Every plan but the owner's own meets:" if subject.packages else "Every plan meets:"
        yield Text(f"{in_plain_words(subject, result.conditions, _MOST_CONDITIONS)}.", lead)


def inputs(subject: Subject) -> Iterator[Block]:
    study = subject.result.study
    yield Heading("What was put in")
    tables = study.get("tables", {})
    for name in dict.fromkeys([*tables, *study["inputs"]]):
        if name in tables:
            header, *rows = tables[name]
        else:
            header, rows = [], [[subject.building(key), text] for key, text in study["inputs"][name].items()]
        if rows:
            yield Heading(name, 2)
            yield Table("inputs", header, text_rows(rows))
    if remarks := study.get("remarks"):
        yield Heading("How the tables were read", 2)
        yield from (Text(remark, style="small") for remark in remarks)


def for_specialists(subject: Subject) -> Iterator[Block]:
    result, fit = subject.result, subject.result.run["linearisation"]
    yield Heading("For specialists")
    yield Text(f"is the set of plans that no other plan beats. {result.proof.statement}", lead="The front")
    yield from (Text(each.proof.statement, lead=f"{each.title}.") for each in subject.named if each.proof)
    guide = f" Planes guided the search, and were off by at most {fit['worst_error']:.2%} in tests." * bool(
        fit["planes"]
    )
    yield Text(f"of every plan come from simulating it.{guide}", lead="The figures")
    versions = ", ".join(f"{name} {version}" for name, version in result.versions.items())
    yield Text(
        f"{result.study['file']}, input hash {result.input_hash[:16]}. {effort(result)} {versions}.", style="small"
    )


def _warnings(subject: Subject) -> list[str]:
    """Remarks on how a table was read stand with the inputs."""
    return [each for each in subject.result.warnings if each not in subject.result.study.get("remarks", ())]


def _distance(facts: Mapping[str, Any]) -> float:
    """The largest share by which the model is off in a building.

    A plugin's comparisons are different readings of one meter, so the nearest counts. Bills go before them.
    """
    metered: dict[str, float] = {}
    for each in facts.get("meters", ()):
        metered[each["building"]] = min(each["share"], metered.get(each["building"], math.inf), key=abs)
    billed = {each["building"] for each in facts.get("bills", ())}
    shares = [each["modelled"] / each["billed"] - 1 for each in facts.get("bills", ()) if each["billed"]]
    return float(max([*shares, *(x for name, x in metered.items() if name not in billed)], key=abs, default=0.0))


def _off(share: float) -> str:
    return "within 1 % of" if abs(share) < 0.01 else f"{abs(share) * 100:.0f} % {'above' if share > 0 else 'below'}"


def _bills(subject: Subject) -> Iterator[Block]:
    facts = subject.result.trust
    bills, meters = [each for each in facts.get("bills", ()) if each["billed"]], facts.get("meters", [])
    compared = [(each["modelled"] / each["billed"] - 1, _bill_in_words(subject, each)) for each in bills]
    compared += [(m["share"], f"{subject.building(m['building'])}. {m['label']}, {m['share']:+.0%}.") for m in meters]
    sentences = [text for _, text in sorted(compared, key=lambda each: -abs(each[0]))[:_MOST_BILLS]]
    sentences += [f"The other {len(compared) - _MOST_BILLS:,} are nearer."] * (len(compared) > _MOST_BILLS)
    if compared and (unchecked := subject.building_count - len({each["building"] for each in [*bills, *meters]})):
        sentences.append(f"There are no bills for {unchecked:,} of the {subject.building_count:,} buildings.")
    if not facts:
        sentences.append("This result does not say how near its model is to them.")
    elif not compared:
        sentences.append("The model has been checked against none. Such a model is often off by a fifth.")
    elif abs(_distance(facts)) > _WORTH_AN_ALERT:
        sentences.append("Have the model fitted to the bills before you decide.")
    elif bills:
        sentences.append(
            "A model that was fitted to its bills meets them by design, and its savings are still uncertain."
        )
    yield Text(" ".join(sentences), lead="Against the bills.")


def _bill_in_words(subject: Subject, bill: Mapping[str, Any]) -> str:
    bought = f"{bill['billed']:,.0f} kWh of {bill['carrier'].replace('_', ' ')} in {bill['days']:,} days"
    modelled = f"{bill['modelled']:,.0f}, which is {_off(bill['modelled'] / bill['billed'] - 1)} that"
    return f"{subject.building(bill['building'])} bought {bought}. For the same days the model gives {modelled}."


def _assumed(subject: Subject) -> Iterator[Block]:
    facts, lead = subject.result.trust, "Still assumed."
    if not facts:
        return
    if not (marked := facts.get("assumed")):
        yield Text("The study marks no value as a guess.", lead)
        return
    by_keys: dict[str, list[str]] = {}
    for each in marked:
        by_keys.setdefault(", ".join(each["keys"]), []).append(_place(subject, each))
    more = facts.get("assumed_in_all", 0) - len(marked)
    yield Text(
        "These values are guesses, and were not measured or quoted"
        + f", as are those of {more:,} more parts" * (more > 0)
        + ":",
        lead,
    )
    yield Table("assumed", ["Of", "Values"], text_rows([[", ".join(places), keys] for keys, places in by_keys.items()]))
    if meanings := facts.get("meanings"):
        yield Text(" ".join(f"{name}: {text}." for name, text in sorted(meanings.items())), style="small")


def _place(subject: Subject, marked: Mapping[str, str]) -> str:
    if "option" in marked:
        return subject.option(marked["option"])
    building = subject.building(name := marked.get("building", ""))
    if "space" not in marked:
        return building
    space = subject.space(name, marked["space"])
    return f"{building}: {space}" if len(subject.result.buildings) > 1 else space


def _ranges(subject: Subject) -> Iterator[Block]:
    result, lead = subject.result, "The range of the saving."
    with_range = [entry for entry in subject.featured if entry.plan.saving]
    states = [each for each in result.states if any(each.name in entry.plan.saving for entry in with_range)]
    if not states:
        if result.trust.get("too_large_for_ranges"):
            yield Text(
                "It is left out for a study of this size. Calibration to the bills gives it for each building.", lead
            )
        return
    state, rows = states[-1], []
    for entry in (entry for entry in with_range if state.name in entry.plan.saving):
        saved = (result.today.get(state.name) or 0.0) - (entry.plan.finished.get(state.name) or 0.0)
        figures = (cell(value, state) for value in (saved, *entry.plan.saving[state.name]))
        rows.append(Row([Cell(entry.title), *figures], tag=entry.tag, entry=entry.at))
    which = "that meet the bills" if result.trust.get("bills") else "that are plausible"
    yield Text(
        "Nobody knows today's U-values, airflow and indoor temperature exactly. The range holds "
        f"{result.trust.get('confidence', 0) * 100:.0f} % of the combinations {which}. It leaves out errors in areas, "
        "prices and workmanship.",
        lead,
    )
    header = [f"{state.label} saved ({spoken_unit(state.unit)})", "As calculated", "Low", "High"]
    yield Table("ranges", header, rows, figures_from=1)
