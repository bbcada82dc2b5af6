"""Reads a building's bills: typed in the study, or from a supplier's table."""

import itertools
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from retrofront.errors import StudyError
from retrofront.files.bill_tables import BillTable, read_bill_table
from retrofront.plugins.records import Bill, Building
from retrofront.plugins.registry import Registry
from retrofront.study import keys
from retrofront.study.cells import file_and_sheet
from retrofront.study.climate import Climates
from retrofront.study.fields import Fields, Where, named, peek

# By unit: the carriers' names for which a heating value goes without saying, and that value in kWh.
_USUAL_FUELS = {"m3": ("(?<!bio)gas", 10.5), "litres": ("oil|olja|öl", 10.0)}
_LONGEST = 3660  # days
Row = tuple[Mapping[str, Any], Where]


class Bills:
    """Reads each table once, since many buildings may share one."""

    def __init__(self, fields: Fields, climates: Climates, registry: Registry) -> None:
        self._fields, self._climates, self._registry = fields, climates, registry
        self._tables: dict[tuple[str | None, ...], BillTable] = {}

    def read(self, raw: Any, building: Building, where: Where) -> tuple[Bill, ...]:
        """`raw` is a bill, a table's path or its description, or a list of those."""
        rows: list[Row] = []
        for number, each in enumerate(raw if isinstance(raw, list) else [raw], 1):
            here = where.item(f"#{number}") if isinstance(raw, list) else where
            each = {"file": str(each)} if isinstance(each, str) else self._fields.table(each, here)
            rows += self._from_table(each, building, here) if peek(each, "file") else [(each, here)]
        if len(rows) > keys.MOST_BILLS:
            self._fields.fail(where, f"has {len(rows):,} bills, and the limit is {keys.MOST_BILLS:,}.")
            return ()
        bills = [(bill, here) for row, here in rows if (bill := self._bill(row, here))]
        bills.sort(key=lambda each: (each[0].carrier, each[0].first))
        for (earlier, _), (later, here) in itertools.pairwise(bills):
            if earlier.carrier == later.carrier and later.first <= earlier.last:
                cause = f"overlaps the bill for {earlier.carrier} from {earlier.first} to {earlier.last}."
                self._fields.fail(here, f"{cause} Both dates count, and a bill covers all use of its carrier.")
        return tuple(bill for bill, _ in bills)

    def _bill(self, row: Mapping[str, Any], where: Where) -> Bill | None:
        fields, before = self._fields, len(self._fields.mistakes)
        values = fields.read(row, keys.BILL, where, ["weather"])
        units = [name for name in keys.AMOUNTS if values[name] is not None]
        if len(fields.mistakes) > before:
            return None
        if len(units) != 1:
            fields.fail(where, f"needs just one of {', '.join(f'`{name}`' for name in keys.AMOUNTS)}.")
        elif not 0 <= (values["to"] - values["from"]).days <= _LONGEST:
            fields.fail(where, f"runs from {values['from']} to {values['to']}, which is backwards or over ten years.")
        elif (kwh := self._kwh_per(units[0], values, where)) is not None:
            weather = None if values["weather"] is None else self._climates.get(values["weather"], where.at("weather"))
            return Bill(values["from"], values["to"], values["carrier"], values[units[0]] * kwh, weather)
        return None

    def _kwh_per(self, unit: str, values: Mapping[str, Any], where: Where) -> float | None:
        if unit not in _USUAL_FUELS:
            return 1000.0 if unit == "mwh" else 1.0
        if values["kwh_per_unit"] is not None:
            return float(values["kwh_per_unit"])
        (names, usual), about = _USUAL_FUELS[unit], f"{keys.AMOUNTS[unit]} of {values['carrier']}"
        if not re.search(names, values["carrier"].casefold()):
            self._fields.fail(where, f"is in {about}. Add `kwh_per_unit`: the kWh in each.")
            return None
        advice = "`kwh_per_unit` gives the supplier's own figure."
        self._fields.warn(Where(where.file, "bills"), f"each {about} counts as {usual:g} kWh. {advice}")
        return usual

    def _from_table(self, raw: Mapping[str, Any], building: Building, where: Where) -> Iterator[Row]:
        """Its rows as typed bills. What a row does not say, the study's description of the table may."""
        fields, before = self._fields, len(self._fields.mistakes)
        about = fields.read(raw, keys.BILL_TABLE, where, ["weather"])
        if (
            len(fields.mistakes) > before
            or (table := self._table(about["file"], about["column"], about["decimal"])) is None
        ):
            return
        own = [each for each in table.entries if named(each.more.get("building", building.id), [building.id])]
        if not own:
            fields.warn(Where(table.source), f"has no bill for the building '{building.id}'.")
        common = {key: about[key] for key in ("carrier", "kwh_per_unit", "weather") if about[key] is not None}
        if "carrier" not in common and any("carrier" not in each.more for each in own):
            if (carrier := self._only_carrier(building)) is None:
                fields.fail(where, 'names no carrier. Add one, as in bills = { file = "…", carrier = "gas" }.')
                return
            common["carrier"] = carrier
            fields.warn(
                Where(table.source), f"names no carrier, so its bills are taken to be for {carrier}.", is_remark=True
            )
        folder = Path(about["file"].replace("\\", "/")).parent
        # The study's word for a table's only carrier goes before the supplier's, unless that names another.
        words = {each.more.get("carrier", "") for each in own}
        is_renamed = about["carrier"] and len(words) == 1 and not named(words.pop(), fields.carriers)
        unused = ("building", "carrier") if is_renamed else ("building",)
        for entry in own:
            row = common | {key: value for key, value in entry.more.items() if key not in unused}
            row |= {"weather": str(folder / entry.more["weather"])} if "weather" in entry.more else {}
            row |= {"from": entry.period.first, "to": entry.period.last, entry.unit: entry.amount}
            yield row, Where(table.source, f"row {entry.line}")

    def _table(self, reference: str, column: str | None, decimal: str | None) -> BillTable | None:
        if (reference, column, decimal) not in self._tables:
            try:
                table = read_bill_table(*file_and_sheet(self._fields.folder, reference), column, decimal)
            except StudyError as error:
                self._fields.mistakes.extend(error.mistakes)
                return None
            self._tables[reference, column, decimal] = table
            for remark in table.remarks:
                self._fields.warn(Where(table.source), remark, is_remark=True)
        return self._tables[reference, column, decimal]

    def _only_carrier(self, building: Building) -> str | None:
        """The one that its spaces name today, if there is just one."""
        carriers = {
            space[key.name]
            for space in building.spaces
            for key in self._registry.types[space.type].space_keys
            if key.kind == "carrier" and space.get(key.name)
        }
        return carriers.pop() if len(carriers) == 1 else None
