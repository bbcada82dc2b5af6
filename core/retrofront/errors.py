"""The errors that retrofront raises on purpose. Anything else is a bug."""

import difflib
import re
from collections.abc import Iterable

from attrs import frozen

_MOST_LISTED = 30


class RetrofrontError(Exception):
    """The base of them all. Its message is written for the user."""


@frozen
class Mistake:
    """One fault in the input: the file, the place in it, and the cause."""

    file: str
    place: str
    cause: str

    def __str__(self) -> str:
        return ": ".join(piece for piece in (self.file, self.place, self.cause) if piece)


class StudyError(RetrofrontError):
    """The input is wrong. `mistakes` lists every fault that was found."""

    _SHOWN = 100

    def __init__(self, mistakes: Iterable[Mistake]) -> None:
        self.mistakes = tuple(dict.fromkeys(mistakes))
        super().__init__(self.mistakes)

    def __str__(self) -> str:
        lines = [str(mistake) for mistake in self.mistakes[: self._SHOWN]]
        if len(self.mistakes) > self._SHOWN:
            lines.append(f"and {len(self.mistakes) - self._SHOWN} more")
        return "\n".join(lines)


class DataError(RetrofrontError):
    """Raised by a plugin when the study lacks data, or has data that it cannot use. Say what to change."""


class PluginError(RetrofrontError):
    """A plugin is broken. The message names it."""


class ModelError(RetrofrontError):
    """An integer program cannot be solved as asked."""


class InfeasibleError(ModelError):
    """Nothing meets the limits or constraints."""


class NoPlanFoundError(InfeasibleError):
    """The search found no plan that meets the limits, but has not shown that there is none."""


def mistake(file: object, place: str, cause: str) -> StudyError:
    return StudyError([Mistake(str(file), place, cause)])


def likely_meant(name: str, valid: Iterable[str]) -> str | None:
    """The valid name of which this is a slip of the pen, or a short form. One that only looks alike would mislead."""
    words = _words(name[:200])
    typed, by_letters = "".join(words), {"".join(_words(each)): each for each in valid}
    if close := difflib.get_close_matches(typed, by_letters, n=1, cutoff=0.8):
        return by_letters[close[0]]
    meaningful = [word for word in words if word not in ("value", "factor")]
    for letters, each in by_letters.items():
        slip = abs(len(letters) - len(typed)) <= 2 and difflib.SequenceMatcher(None, typed, letters).ratio() >= 0.75
        shortened = meaningful and set(meaningful) <= set(_words(each))
        if slip or shortened or sorted(letters) == sorted(typed) or (len(typed) > 3 and letters.startswith(typed)):
            return each
    return None


def suggestion(name: str, valid: Iterable[str]) -> str:
    """A sentence that offers the name that was likely meant, or lists the valid ones."""
    names = list(valid)
    if (meant := likely_meant(name, names)) is not None:
        return f" Did you mean '{meant}'?"
    if not names:
        return ""
    return f" Valid: {', '.join(names[:_MOST_LISTED])}{', …' if len(names) > _MOST_LISTED else '.'}"


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())
