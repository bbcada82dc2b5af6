"""The errors that retrofront raises on purpose. Anything else is a bug."""

import difflib
from collections.abc import Iterable

from attrs import frozen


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


def suggestion(name: str, valid: Iterable[str]) -> str:
    """A sentence that offers the nearest valid name, or lists them."""
    names = list(valid)
    nearest = difflib.get_close_matches(name[:200].lower(), names, n=1, cutoff=0.55)
    if nearest:
        return f" Did you mean '{nearest[0]}'?"
    if not names:
        return ""
    return f" Valid: {', '.join(names[:12])}{', …' if len(names) > 12 else '.'}"
