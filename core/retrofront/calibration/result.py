"""Calibrates a study, and writes it again with the fitted values."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from attrs import asdict, evolve, frozen

from retrofront.calibration.building import Calibrated, calibrated
from retrofront.calibration.savings import CONFIDENCE
from retrofront.errors import DataError, Mistake, StudyError, mistake
from retrofront.evaluation.choosing import Choices, read_choices
from retrofront.evaluation.decisions import describe
from retrofront.files.output import write_files
from retrofront.plugins.records import KEEP
from retrofront.study.model import Study


@frozen(eq=False)
class Calibration:
    """What `retrofront.calibrate` found. `to_json` has the moved values, the bills and the savings, by building."""

    _study: Study
    _buildings: dict[str, Calibrated]
    warnings: list[str]

    def to_json(self) -> str:
        buildings = {name: _as_data(each) for name, each in self._buildings.items()}
        return json.dumps({"buildings": buildings, "confidence": CONFIDENCE, "warnings": self.warnings}, indent=1)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the study with the fitted values in it. Its comments are kept, and its other files are not touched."""
        from retrofront.calibration.rewriting import rewritten

        path = Path(path)
        if path.suffix.lower() != ".toml":
            raise mistake(path, "", "must be the name of a file that ends in .toml.")
        if path.exists() and path.samefile(self._study.path):
            raise mistake(path, "", "is the study itself, whose own values would be lost. Choose another name.")
        write_files(path.parent, {path.name: rewritten(self._study, self._buildings, path.parent).encode()})


def calibrate_study(study: Study, choices: Choices, progress: Callable[[str, float | None], None]) -> Calibration:
    """A building whose bills cannot be met is left as it is, with a warning. It is an error if that holds for all."""
    billed = [building for building in study.buildings if building.bills]
    if not billed:
        example = '[{ from = 2024-01-01, to = 2024-12-31, carrier = "gas", kwh = 412_000 }]'
        raise mistake(study.path, "buildings", f"have no `bills`. Add some, as in bills = {example}.")
    ((chosen, _),) = describe(study, read_choices(study, choices))
    done, unmet, warnings = {}, [], []
    for number, building in enumerate(billed):
        progress(f"Calibrating {building.id}", number / len(billed))
        work = {space: option for space, option in chosen[building.id].items() if option != KEEP}
        try:
            done[building.id] = calibrated(study, building, work if choices else None)
            warnings += [f"{building.id}: {each}" for each in done[building.id].warnings]
        except DataError as error:
            unmet.append(Mistake(str(study.path), f"buildings[{building.id}].bills", str(error)))
    if not done:
        raise StudyError(unmet)
    return Calibration(study, done, [*(f"{evolve(each, file='')} It was left as it is." for each in unmet), *warnings])


def _as_data(found: Calibrated) -> dict[str, Any]:
    return {
        "moved": [asdict(move) for move in found.moved],
        "bills": [each.bill.as_data() | {"before": each.before, "after": each.after} for each in found.bills],
        "savings": [asdict(saving) for saving in found.savings],
    }
