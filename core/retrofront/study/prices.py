"""What the prices in a row count for: m², pieces or the whole space. Both `per` and the cells' units can say."""

from collections.abc import Iterable, Mapping
from typing import Any

from retrofront.files.units import basis_named, split_basis
from retrofront.plugins.components import ComponentType
from retrofront.plugins.keys import Key
from retrofront.plugins.records import Record, Space
from retrofront.study import keys
from retrofront.study.cells import Cell
from retrofront.study.fields import Fields, Where, named, place_of

_SIZED_UNITS = ("money", "money/y", "kg CO2e")
_MEASURES = {"m2": "area", "piece": "count"}


def with_per(
    fields: Fields, row: Mapping[str, Any], kind: ComponentType, declared: Iterable[Key], where: Where
) -> tuple[Mapping[str, Any], Where]:
    """The row with `per` spelt out and the cells' units freed of it, and the place that says what `per` is.

    The column `per` and every unit in the row must agree. Two kinds of header say too little to count, since they
    stand over rows of all kinds: "per unit" where the row has a `per`, and "per m²" where the type has no area.
    """
    known = {key.name: key for key in declared}
    if known["per"] is not keys.PER:  # a plugin has a key of that name
        return row, where
    row, title = dict(row), named("per", row) or "per"
    stated = row.get(title)
    per = basis_named(stated) if isinstance(stated, str) else ""
    origin = place_of(stated, where.at("per"))
    has_area = any(key.name == "area" for key in kind.space_keys)
    for spelt, cell in list(row.items()):
        key = known.get(named(spelt, known) or "") if isinstance(cell, Cell) else None
        if key is None or key.unit not in _SIZED_UNITS:
            continue
        unit, basis = split_basis(cell.written_unit)
        if not basis:
            continue
        row[spelt] = cell.in_unit(unit)
        from_header = not cell.has_own_unit
        if from_header and per and stated is not None and cell.header_unit.casefold().endswith("unit"):
            continue
        if from_header and basis == "m2" and stated is None and not has_area:
            cause = f"is per m², but the type '{kind.name}' has no area, so its prices count once."
            fields.warn(Where(cell.source, f"column '{spelt}'"), cause)
        elif not per:
            per, origin = basis, place_of(cell, where)
        elif basis != per:
            fields.fail(place_of(cell, where), f"is per {basis}, but the row's other prices are per {per}.")
    # Left unsaid, m² also fits a space of this type that has no area.
    is_default = stated is None and has_area and per == "m2"
    return row | ({title: per} if per and not is_default else {}), origin


def lacking_measure(record: Record, space: Space) -> str | None:
    """The key that a space lacks for the prices of this record."""
    needed = _MEASURES.get(record["per"])
    return needed if needed and space.get(needed) is None else None
