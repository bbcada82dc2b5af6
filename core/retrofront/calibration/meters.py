"""What a building's meters would have counted in the periods of its bills."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np
from attrs import evolve

from retrofront.arrays import Floats, Ints
from retrofront.errors import DataError, mistake
from retrofront.evaluation.tabulator import Tabulator
from retrofront.expressions.algebra import Atom, Linear
from retrofront.expressions.inventory import Inventory
from retrofront.files.weather.year import DAYS_IN_MONTH, Weather
from retrofront.plugins.records import Bill, Building
from retrofront.study.model import Study

_FIRST_DAYS = np.cumsum(DAYS_IN_MONTH) - DAYS_IN_MONTH
_NEAR = 0.03  # of the bills


def alone(study: Study, building: Building) -> Study:
    """This version of a building, by itself and with all work done at once. Its plant does not change its need."""
    return evolve(study, buildings=(evolve(building, plant=None),), plants=(), stages={}, scenarios={}, rules=())


class Meters:
    def __init__(self, study: Study, building: Building) -> None:
        self._study, self.bills = study, building.bills
        self._days = [_days_of_the_year(bill) for bill in self.bills]
        self._sources = [(bill.weather or building.weather, bill.carrier) for bill in self.bills]
        # A plugin may add use that has no hours. It is spread evenly, and taken not to depend on what is fitted.
        self._untimed = {source: self._without_hours(building, *source) for source in dict.fromkeys(self._sources)}

    def __call__(self, building: Building) -> Floats:
        """kWh for each bill, with this version of the building."""
        daily = {
            source: self._by_day(self._today(building, source[0]), source[1]) + untimed / 365
            for source, untimed in self._untimed.items()
        }
        return np.array([daily[source][days].sum() for source, days in zip(self._sources, self._days, strict=True)])

    def _today(self, building: Building, weather: Weather) -> Tabulator:
        study = alone(self._study, evolve(building, weather=weather))
        return Tabulator(Inventory(study, ask=False), study.buildings, lambda member, space: ())

    def _by_day(self, today: Tabulator, carrier: str) -> Floats:
        watts = today.series_today(today.members[0], f"bought/{carrier}")
        return np.zeros(365) if watts is None else watts.reshape(365, 24).sum(axis=1) / 1000

    def _without_hours(self, building: Building, weather: Weather, carrier: str) -> float:
        """kWh a year."""
        today, bought = self._today(building, weather), Linear({Atom("", False, f"bought:{carrier}", 0): 1.0})
        yearly = float(today.evaluate(today.tabulate([bought], today.members, constants=False), today.baseline)[0, 0])
        if yearly <= 0:
            at_plant = f" Its heat comes from the plant '{building.plant.id}'." if building.plant else ""
            advice = "Check the carrier, add that use to the study, or leave these bills out."
            raise DataError(f"are for {carrier}, but nothing in the building uses that today.{at_plant} {advice}")
        return yearly - float(self._by_day(today, carrier).sum())


def _days_of_the_year(bill: Bill) -> Ints:
    """From 0. The weather has no 29 February, so that is a second 28th."""
    days = (bill.first + timedelta(days=number) for number in range(bill.days))
    return np.array([_FIRST_DAYS[day.month - 1] + min(day.day, DAYS_IN_MONTH[day.month - 1]) - 1 for day in days])


def totals_by_carrier(bills: Sequence[Bill], modelled: Floats) -> dict[str, tuple[float, float]]:
    """The kWh of all its bills, and the model's in those periods."""
    carriers, billed = np.array([bill.carrier for bill in bills]), np.array([bill.kwh for bill in bills])
    return {
        name: (float(billed[carriers == name].sum()), float(modelled[carriers == name].sum()))
        for name in dict.fromkeys(bill.carrier for bill in bills)
    }


def against_bills(study: Study, building: Building) -> str:
    """In a sentence."""
    try:
        totals = totals_by_carrier(building.bills, Meters(study, building)(building))
    except DataError as error:
        raise mistake(study.path, f"buildings[{building.id}].bills", str(error)) from error
    pieces = (f"{billed:,.0f} kWh of {name}, and the model {model:,.0f}" for name, (billed, model) in totals.items())
    is_near = all(abs(model - billed) <= _NEAR * billed for billed, model in totals.values())
    advice = "" if is_near else " `retrofront calibrate` fits the model to them."
    return f"The bills of {building.id} have {'; '.join(pieces)}.{advice}"
