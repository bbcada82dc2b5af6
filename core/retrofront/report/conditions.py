"""Limits and rules in a board's words. A result holds them as text, with ids and with years from 0."""

import re
from collections.abc import Sequence

from retrofront.report.subject import Subject
from retrofront.results.wording import in_sentence, number

_YEAR = re.compile(r"\bof year (\d{1,3})\b")
_FROM_A_YEAR_ON = re.compile(r" after the work of year \d+")
_REACHED = re.compile(r": the plan has (-?[\d,]+\.\d+)?")


def in_plain_words(subject: Subject, conditions: Sequence[str], most: int = 5) -> str:
    """Conditions, or what a plan breaks of them, as a list within a sentence."""
    # A limit that holds from some year on comes once for each later stage, and the first says it all.
    firsts: dict[str, str] = {}
    for text in conditions:
        firsts.setdefault(_FROM_A_YEAR_ON.sub(" from then on", _REACHED.split(text)[0]), text)
    texts = [_plain(subject, text) for text in list(firsts.values())[:most]]
    return "; ".join(texts) + f"; and {len(firsts) - most:,} more" * (len(firsts) > most)


def with_calendar_years(subject: Subject, text: str) -> str:
    return _YEAR.sub(lambda found: f"of {subject.first_year + int(found[1])}", text)


def _plain(subject: Subject, text: str) -> str:
    labels = {column.name: in_sentence(column.label) for column in subject.result.columns}
    first, space, rest = text.partition(" ")

    if any(column.name == first and column.grades for column in subject.result.columns):
        rest = re.sub(r"at most (.+?)(?=: the plan|$)", r"\1 or better", rest)

    def reached(found: re.Match[str]) -> str:
        """Rounded, unless it would then read as the level itself."""
        rounded = number(float(found[1].replace(",", ""))) if found[1] else ""
        return f", but it has {found[1] if rounded in text[: text.index(found[0])].split() else rounded}"

    return with_calendar_years(subject, labels.get(first, first) + space + _REACHED.sub(reached, rest))
