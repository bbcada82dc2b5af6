"""What a reader tells the user, gathered into a few sentences."""

from collections import Counter

from attrs import evolve

from retrofront import BuildingModel, DataError, ModelBuilding
from retrofront_plugins.importers.values import label


class Remarks:
    def __init__(self) -> None:
        self._notes: list[str] = []
        self._counts: Counter[str] = Counter()
        self._areas: dict[str, float] = {}

    def note(self, sentence: str) -> None:
        if sentence not in self._notes:
            self._notes.append(sentence)

    def leave_out(self, what: str, area: float = 0.0) -> None:
        """Counts one more of a kind, which `what` names in the plural, with its m²."""
        self._counts[what] += 1
        self._areas[what] = self._areas.get(what, 0.0) + area

    def model(
        self,
        buildings: list[ModelBuilding],
        latitude: float | None = None,
        longitude: float | None = None,
        country: str | None = None,
    ) -> BuildingModel:
        """The model with these remarks, and with those of the buildings that have an envelope."""
        kept = [evolve(each, id=label(each.id) or "building") for each in buildings if each.surfaces]
        if not kept:
            raise DataError("the model has no building with outer walls, roofs or floors.")
        for _ in range(len(buildings) - len(kept)):
            self.leave_out("Buildings without outer surfaces")
        if latitude is None or longitude is None or latitude == longitude == 0:
            latitude = longitude = None
        left_out = [
            f"{what}: {count:,}" + (f", of {self._areas[what]:,.1f} m²." if self._areas[what] >= 0.05 else ".")
            for what, count in self._counts.items()
        ]
        return BuildingModel(
            kept, country=country, latitude=latitude, longitude=longitude, notes=self._notes, left_out=left_out
        )
