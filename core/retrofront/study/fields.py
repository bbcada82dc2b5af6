"""Checks raw values against their keys, and collects every mistake instead of stopping at the first."""

from __future__ import annotations

import datetime
import fnmatch
import functools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

from attrs import evolve, frozen

from retrofront.errors import Mistake, StudyError, likely_meant, suggestion
from retrofront.files.hourly_prices import read_hourly_prices
from retrofront.files.numbers import Unreadable
from retrofront.files.units import basis_named, currency_in
from retrofront.plugins.keys import Key
from retrofront.study.cells import Cell, file_and_sheet, table_rows
from retrofront.study.keys import MOST_YEARS

LARGEST = 1e15
_MOST_MISTAKES = 500
# By unit: what the number may have been meant as, and the factor that corrects it.
_SLIPS = {
    "m": (("millimetres", 1e-3), ("centimetres", 1e-2)),
    "share": (("per cent", 1e-2),),
    "W/m·K": (("mW/m·K", 1e-3),),
    "W/m²·K": (("hundredths", 1e-2),),
    "kg CO2e/kWh": (("grams", 1e-3),),
}


@frozen
class Where:
    """A file, and a place in it."""

    file: str
    place: str = ""

    def at(self, key: str) -> Where:
        return evolve(self, place=f"{self.place}.{key}" if self.place else key)

    def item(self, label: object) -> Where:
        return evolve(self, place=f"{self.place}[{str(label)[:60]}]")


class Invalid(Exception):
    """The cause of a mistake in one value."""


class Values(dict[str, Any]):
    """Every key's value or default. `stated` holds the keys that were given, by name."""

    stated: dict[str, Key]


@functools.lru_cache(maxsize=4096)
def canonical(name: str) -> str:
    """A name without its letter case and stray spaces."""
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())


def named(name: str, valid: Iterable[str]) -> str | None:
    """The valid name that `name` means: itself, or the only one that differs by case and spacing alone."""
    if isinstance(valid, Mapping) and name in valid:
        return name
    wanted = canonical(name)
    alike = [each for each in valid if canonical(each) == wanted]
    return name if name in alike else alike[0] if len(alike) == 1 else None


def matching(pattern: str, names: Iterable[str]) -> list[str]:
    """The names that a pattern with * and ? matches. Letter case counts only if some name matches with it."""
    names, pattern = list(names), pattern.strip()
    if pattern in names:
        return [pattern]
    exact = re.compile(fnmatch.translate(pattern[:500]))
    loose = re.compile(exact.pattern, re.IGNORECASE)
    return [name for name in names if exact.match(name)] or [name for name in names if loose.match(name)]


class Fields:
    """Reads tables of raw values. A value that is wrong is recorded, and read as None."""

    def __init__(self, folder: Path = Path()) -> None:
        self.folder, self.currency = folder, ""
        self._tables: dict[tuple[str, str], list[tuple[Mapping[str, Any], Where]]] = {}
        self._mistaken: dict[tuple[str, ...], bool] = {}  # by a column's title and the valid keys
        self.mistakes: list[Mistake] = []
        self.warnings: dict[str, None] = {}  # in order, each once
        self.remarks: dict[str, None] = {}  # those of the warnings that only say how a table was read
        self.carriers: list[str] = []
        self.all_keys: set[str] = set()  # of any kind of row
        self.utc_offset = 0.0  # of the study's standard time
        self.limits: Callable[[Any, Where], Any] = lambda raw, where: ()  # reads a key of the kind "limits"

    def warn(self, where: Where, cause: str, is_remark: bool = False) -> None:
        """A warning goes into reports, so it has the file's name without its folder."""
        file, comma, sheet = where.file.partition(", sheet ")
        text = str(Mistake(Path(file).name + comma + sheet, where.place, cause))
        self.warnings[text] = None
        if is_remark:
            self.remarks[text] = None

    def fail(self, where: Where, cause: str) -> None:
        self.mistakes.append(Mistake(where.file, where.place, cause))
        if len(self.mistakes) >= _MOST_MISTAKES:
            self.finish()

    def finish(self) -> None:
        if self.mistakes:
            raise StudyError(self.mistakes)

    def table(self, raw: Any, where: Where) -> Mapping[str, Any]:
        if raw is not None and not isinstance(raw, Mapping):
            self.fail(where, f"must be a table of keys and values, not {shown(raw)}.")
        return raw if isinstance(raw, Mapping) else {}

    def rows(self, raw: Any, where: Where, most: int = 20_000) -> list[tuple[Mapping[str, Any], Where]]:
        """The tables of a list, or the rows of a file, each with its place."""
        rows = self._file(raw, where) if isinstance(raw, str) else raw
        if isinstance(rows, list) and len(rows) > most:
            self.fail(where, f"has {len(rows):,} entries, and the limit is {most:,}.")
            self.finish()
        return rows if isinstance(raw, str) else self._listed(raw, where)

    def _file(self, reference: str, where: Where) -> list[tuple[Mapping[str, Any], Where]]:
        key = (reference, where.place.rpartition(".")[2])
        if key not in self._tables:
            try:
                table = table_rows(self.folder, *key)
            except StudyError as error:  # what follows from a table that is missing would only confuse
                raise StudyError([*self.mistakes, *error.mistakes]) from error
            self._tables[key] = [(row, Where(table.source, f"row {number}")) for number, row in table.rows]
            for remark in table.remarks:
                self.warn(Where(table.source), remark, is_remark=True)
        return self._tables[key]

    def _listed(self, raw: Any, where: Where) -> list[tuple[Mapping[str, Any], Where]]:
        if raw is not None and not isinstance(raw, list):
            self.fail(where, f"must be a list of tables, not {shown(raw)}.")
        found = []
        for number, row in enumerate(raw if isinstance(raw, list) else (), 1):
            if isinstance(row, Mapping):
                found.append((row, where.item(name if isinstance(name := peek(row, "id"), str) else f"#{number}")))
            else:
                self.table(row, where.item(f"#{number}"))
        return found

    def read(self, raw: Any, keys: Iterable[Key], where: Where, others: Iterable[str] = ()) -> Values:
        """The keys named in `others` are passed on unchecked."""
        known = {key.name: key for key in keys}
        values = Values(dict.fromkeys(others) | {name: key.default for name, key in known.items()})
        given = set()
        for spelt, value in _from_columns(self.table(raw, where), known):
            name = named(spelt, values)
            if name is None and isinstance(value, Cell):
                self._further_column(spelt, value, values)
            elif name is None:
                self.fail(where.at(spelt[:60]), f"unknown key.{suggestion(spelt, values)}")
            elif name in given:
                self.fail(where.at(spelt), "is given twice.")
            else:
                given.add(name)
                values[name] = self.value(value, known[name], where.at(name)) if name in known else value
        values.stated = {name: known[name] for name in given if name in known}
        for key in known.values():
            if key.required and key.name not in given:
                about = ", ".join(piece for piece in (key.meaning, key.unit) if piece)
                self.fail(where.at(key.name), f"is missing{f' ({about})' if about else ''}.")
        return values

    def _further_column(self, title: str, cell: Cell, valid: Iterable[str]) -> None:
        """A column such as a supplier's is left out, unless it may be meant to count."""
        column, to_leave_out = Where(cell.source, f"column '{title[:60]}'"), "A header that starts with # is left out."
        if (title, *valid) not in self._mistaken:
            self._mistaken[title, *valid] = canonical(title) in self.all_keys or bool(likely_meant(title, valid))
        if self._mistaken[title, *valid]:
            self.fail(column, f"is not a key of this kind of row.{suggestion(title, valid)} {to_leave_out}")
        elif "per" in valid and basis_named(cell) and cell.casefold() != "no":
            self.fail(column, f"seems to say what prices count for. If so, call it `per`. {to_leave_out}")
        else:
            cause = "is not a key, so it was left out. Start its header with # to say that this is meant."
            self.warn(column, cause, is_remark=True)

    def value(self, raw: Any, key: Key, where: Where) -> Any:
        try:
            if isinstance(raw, Cell):
                where = Where(raw.source, f"cell {raw.name} ({key.name})")
                if key.unit.startswith("money"):  # in a study that names no currency, the first that is met counts
                    self.currency = self.currency or currency_in(raw.written_unit)
                raw = raw.raw(key, self.currency)
            return self._convert(raw, key, where)
        except (Invalid, Unreadable) as error:
            self.fail(where, str(error))
            return None

    def _convert(self, raw: Any, key: Key, where: Where) -> Any:
        match key.kind:
            case "table":
                return self.read(raw, key.keys, where)
            case "tables":
                return tuple(self.read(row, key.keys, place) for row, place in self.rows(raw, where))
            case "by_name":
                number = evolve(key, kind="number")
                return {name: self.value(each, number, where.at(name)) for name, each in self.table(raw, where).items()}
            case "limits":
                return self.limits(raw, where)
            case "hourly":
                return self._hourly(raw, key)
            case "number" | "whole":
                return _number(raw, key)
            case "flag":
                if not isinstance(raw, bool):
                    raise Invalid(f"must be true or false, not {shown(raw)}.")
                return raw
            case "text":
                return _text(raw, key.choices)
            case "carrier":
                name = named(_text(raw, ()), self.carriers)
                if name is None:
                    raise Invalid(f"{shown(raw)} is not in [carriers].{suggestion(raw, self.carriers)}")
                return name
            case "date":
                return _date(raw)
            case "texts":
                return tuple(_text(each, key.choices) for each in _list([raw] if isinstance(raw, str) else raw))
            case "numbers":
                return tuple(_number(each, key) for each in _list(raw, key.lengths))
            case "by_year":
                return _by_year(raw, key)
            case _:
                pairs = [_list(pair, (2,)) for pair in _list(raw)]
                return tuple((_number(x, Key(key.name)), _number(y, key)) for x, y in pairs)

    def _hourly(self, raw: Any, key: Key) -> tuple[float, ...] | None:
        if isinstance(raw, str):
            try:
                raw = read_hourly_prices(*file_and_sheet(self.folder, raw), self.currency, self.utc_offset).tolist()
            except StudyError as error:
                self.mistakes.extend(error.mistakes)
                return None
        return tuple(_number(each, key) for each in _list(raw, (8760,)))


def _from_columns(row: Mapping[str, Any], known: Mapping[str, Key]) -> Iterator[tuple[str, Any]]:
    """A row's keys and values. Columns such as `a.b` and `a.c` make the table `a`, and remarks are left out."""
    tables: dict[str, dict[str, Cell]] = {}
    for title, value in row.items():
        if not isinstance(value, Cell) or (title in known and not value.is_remark):
            yield title, value
        elif value.is_remark:
            # A key may have the name of a remark. The cell then counts if it is one of its choices, or for a list.
            if (name := named(title, known)) and (named(value, known[name].choices) or known[name].kind == "texts"):
                yield title, value
        elif not named(title, known) and (nested := _nested_key(title, known)):
            tables.setdefault(nested[0], {})[nested[1]] = value
        else:
            yield title, value
    yield from tables.items()


def _nested_key(title: str, known: Mapping[str, Key]) -> tuple[str, str] | None:
    """The key of the kind "table", and the key in it, that a column's title names."""
    wanted = canonical(title.replace(".", "_"))
    pairs = ((key.name, inner.name) for key in known.values() if key.kind == "table" for inner in key.keys)
    return next((pair for pair in pairs if canonical("_".join(pair)) == wanted), None)


def place_of(raw: Any, where: Where) -> Where:
    """That of its cell, if the value has one."""
    return Where(raw.source, f"cell {raw.name}") if isinstance(raw, Cell) else where


def overridden(names: Iterable[str], declared: Iterable[Key]) -> set[str]:
    """The inherited keys that go when these are given: themselves, and those that say the same in another way."""
    given = {canonical(name) for name in names}
    gone = set(given)
    for key in (key for key in declared if key.instead_of):
        others = {canonical(name) for name in key.instead_of}
        gone |= others if canonical(key.name) in given else {canonical(key.name)} if others <= given else set()
    return gone


def peek(raw: Mapping[str, Any], name: str) -> Any:
    """A raw value, whatever the letter case of its key."""
    return raw[name] if name in raw else raw.get(named(name, raw) or name)


def shown(raw: Any) -> str:
    if isinstance(raw, Mapping | list):
        return "a table" if isinstance(raw, Mapping) else "a list"
    if isinstance(raw, int) and abs(raw) > LARGEST:
        return "a huge number"
    return f"'{raw[:60]}'" if isinstance(raw, str) else str(raw).lower()[:60]


def _list(raw: Any, lengths: tuple[int, ...] = ()) -> list[Any]:
    if not isinstance(raw, list | tuple):
        raise Invalid(f"must be a list in [ ], not {shown(raw)}.")
    if lengths and len(raw) not in lengths:
        raise Invalid(f"must have {' or '.join(f'{n:,}' for n in lengths)} values, not {len(raw):,}.")
    return list(raw)


def _text(raw: Any, choices: tuple[str, ...]) -> str:
    if not isinstance(raw, str):
        raise Invalid(f"must be text in quotes, not {shown(raw)}.")
    name = named(raw, choices) if choices else raw.strip()
    if name is None:
        raise Invalid(f"unknown value {shown(raw)}.{suggestion(raw, choices)}")
    return name


def _date(raw: Any) -> datetime.date:
    if isinstance(raw, datetime.date):
        return datetime.date(raw.year, raw.month, raw.day)
    try:
        return datetime.date.fromisoformat(raw.strip() if isinstance(raw, str) else "")
    except ValueError:
        raise Invalid(f"must be a date, as in 2024-01-31, not {shown(raw)}.") from None


def _number(raw: Any, key: Key) -> float:
    if isinstance(raw, bool) or not isinstance(raw, int | float | Real):
        raise Invalid(f"must be a number{' without quotes' * isinstance(raw, str)}, not {shown(raw)}.")
    raw = raw if isinstance(raw, int) else float(raw)
    if isinstance(raw, float) and not math.isfinite(raw):
        raise Invalid(f"must be a finite number, not {'NaN' if math.isnan(raw) else raw}.")
    if abs(raw) > LARGEST:
        raise Invalid(f"is too large: the limit is {LARGEST:g}.")
    if not _plausible(raw, key):
        slips = [(name, raw * f) for name, f in _SLIPS.get(key.unit, ()) if raw > 0 and _plausible(raw * f, key)]
        is_calendar_year = key.high == MOST_YEARS and 1900 < raw < 2500
        hint = " Years count from the study's start, which is 0." if is_calendar_year else ""
        hint += f" If you meant {slips[0][0]}, write {slips[0][1]:g}." if slips else ""
        raise Invalid(f"{raw:g} is {'negative and ' * (raw < 0)}not plausible: it must be {span(key)}.{hint}")
    if key.kind == "whole" and raw != int(raw):
        raise Invalid(f"must be a whole number, not {raw:g}.")
    return int(raw) if key.kind == "whole" else float(raw)


def _by_year(raw: Any, key: Key) -> float | tuple[tuple[float, float], ...]:
    """A number, or pairs of year and value in order."""
    if not isinstance(raw, Mapping | list):
        return _number(raw, key)
    pairs = list(
        raw.items()
        if isinstance(raw, Mapping)
        else (each if isinstance(each, list) else (n, each) for n, each in enumerate(raw, 1))
    )
    if not pairs or not all(len(pair) == 2 and re.fullmatch(r"\d{1,3}", str(pair[0])) for pair in pairs):
        raise Invalid("a table by year counts from the study's start, as in { 1 = 0.9, 10 = 1.2 }.")
    return tuple(sorted((float(year), _number(value, key)) for year, value in pairs))


def _plausible(number: float, key: Key) -> bool:
    return not (
        (key.low is not None and number < key.low)
        or (key.above is not None and number <= key.above)
        or (key.high is not None and number > key.high)
    )


def span(key: Key) -> str:
    """A key's range in words."""
    ends = (("at least", key.low), ("above", key.above), ("at most", key.high))
    words = " and ".join(f"{word} {end:,.10g}" for word, end in ends if end is not None)
    return f"{words} {key.unit}".strip() if words and key.unit != "share" else words
