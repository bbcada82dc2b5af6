"""Reads a plan that a user names."""

from collections.abc import Mapping

import numpy as np

from retrofront.arrays import Ints
from retrofront.errors import suggestion
from retrofront.evaluation.decisions import baseline_of, columns_of, decisions_of
from retrofront.study.choices import choice_in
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
                plans[0, column] = decisions[space].choice(*choice_in(study, decisions[space].space, str(option), year))
            except Invalid as error:
                fields.fail(where, str(error))
    fields.finish()
    return plans


def package_plans(study: Study) -> Ints:
    """As [package, space]."""
    return np.vstack([baseline_of(study)[:0], *(read_choices(study, each.choices) for each in study.packages.values())])
