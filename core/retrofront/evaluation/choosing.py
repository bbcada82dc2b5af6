"""Reads a plan that a user names."""

from collections.abc import Mapping

from retrofront.arrays import Ints
from retrofront.errors import suggestion
from retrofront.evaluation.decisions import Decision, baseline_of, columns_of, decisions_of
from retrofront.plugins.records import KEEP
from retrofront.study.fields import Fields, Invalid, Where, named, shown
from retrofront.study.model import Study

Choices = Mapping[str, Mapping[str, str]]
Years = Mapping[str, Mapping[str, int]]


def read_choices(study: Study, choices: Choices, years: Years | None = None) -> Ints:
    """One plan, as [1, space]. An option may be written OPTION@YEAR, and the spaces not named are kept."""
    fields, members = Fields(), {member.id: member for member in study.members}
    plans, columns = baseline_of(study), columns_of(study)
    for building, chosen in choices.items():
        where = Where(str(study.path), f"choice in '{building}'")
        if (name := named(building, members)) is None:
            fields.fail(where, f"there is no such building.{suggestion(building, members)}")
            continue
        decisions = {decision.space.id: decision for decision in decisions_of(study, members[name])}
        for spelt, option in fields.table(chosen, where).items():
            where = Where(str(study.path), f"choice '{building}/{spelt}={option}'")
            try:
                if (space := named(spelt, decisions)) is None:
                    raise Invalid(f"there is no space {shown(spelt)}.{suggestion(spelt, decisions)}")
                year = (years or {}).get(building, {}).get(spelt)
                column = columns[name].start + list(decisions).index(space)
                plans[0, column] = _choice(study, decisions[space], str(option), year)
            except Invalid as error:
                fields.fail(where, str(error))
    fields.finish()
    return plans


def _choice(study: Study, decision: Decision, text: str, year: int | None) -> int:
    spelt, at, when = text.partition("@")
    valid = [KEEP, *(option.id for option in decision.options)]
    if (option := named(spelt, valid)) is None:
        known = any(spelt == option.id for option in study.options)
        cause = "is not allowed in this space" if known else "is not an option"
        raise Invalid(f"{shown(spelt)} {cause}.{suggestion(spelt, valid)}")
    years = {str(each): each for each in study.work_years}
    when = when.strip() if at else str(study.work_years[0] if year is None else year)
    if when not in years:
        raise Invalid(f"work can be done only in year {', '.join(years)}, not {shown(when)}.")
    return decision.choice(option, years[when])
