"""Calibrates one building."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from attrs import evolve, frozen

from retrofront.arrays import Floats
from retrofront.calibration.fitting import Fit, fit
from retrofront.calibration.meters import Meters, totals_by_carrier
from retrofront.calibration.savings import Saving, Savings, Work
from retrofront.calibration.unknowns import Unknown, unknowns_of, with_values
from retrofront.errors import DataError, StudyError
from retrofront.plugins.records import Bill, Building
from retrofront.study.model import Study

_YEARLY_NOISE = 0.02  # the share by which a right model may miss a year's bill
_NOT_MET = 0.08  # of all of a carrier's bills together
_ODD_BILL = 5.0  # times its noise
_LEAST_DAYS = 300


@frozen
class Move:
    """A fitted value, of the building or of these `spaces`."""

    key: str
    spaces: tuple[str, ...]
    unit: str
    before: float
    after: float


@frozen
class MetBill:
    """A bill, and the model's kWh for it before and after the fit."""

    bill: Bill
    before: float
    after: float


@frozen
class Calibrated:
    moved: list[Move]
    bills: list[MetBill]
    savings: list[Saving]
    warnings: list[str]


def calibrated(study: Study, building: Building, work: Work | None) -> Calibrated:
    """The savings are those of `work`, or of the deepest measures. Raises DataError if nothing plausible fits."""
    meters, noise = Meters(study, building), _noise(building.bills)
    before, (unknowns, found) = meters(building), _plausible_fit(study, building, meters)
    values = [_rounded(each, shift) for each, shift in zip(unknowns, found.shifts, strict=True)]
    fitted = with_values(building, unknowns, values)
    after = meters(fitted)
    _require_met(building.bills, before, after)
    savings = Savings(study, building)
    plans: Mapping[str, Work] = savings.deepest_work(fitted) if work is None else {"the chosen plan": work}
    moves = (Move(u.key.name, u.spaces, u.key.unit, u.value, value) for u, value in zip(unknowns, values, strict=True))
    return Calibrated(
        [move for move in moves if move.after != move.before],
        [MetBill(*each) for each in zip(building.bills, before.tolist(), after.tolist(), strict=True)],
        savings.ranges(lambda shifts: _at(building, unknowns, shifts), found, plans) if plans else [],
        list(_doubts(building.bills, after, noise, found)),
    )


def saving_ranges(study: Study, building: Building, plans: Mapping[str, Work]) -> list[Saving]:
    """Over the versions of a building that meet its bills or, if it has none, over all plausible ones."""
    if building.bills:
        meters = Meters(study, building)
        unknowns, found = _plausible_fit(study, building, meters)
        _require_met(building.bills, meters(building), meters(_at(building, unknowns, found.shifts)))
    else:
        unknowns = unknowns_of(building, study.registry)
        found = Fit(np.zeros(len(unknowns)), np.eye(len(unknowns)))
    savings = Savings(study, building, last_only=not study.plants)  # where a plant buys the heat, only that is known
    return savings.ranges(lambda shifts: _at(building, unknowns, shifts), found, plans)


def _plausible_fit(study: Study, building: Building, meters: Meters) -> tuple[list[Unknown], Fit]:
    unknowns, noise = unknowns_of(building, study.registry), _noise(building.bills)
    found = _fitted(meters, building, unknowns, noise)
    if not _is_valid(study, _at(building, unknowns, found.shifts)):  # as with a set point above that for cooling
        unknowns = [each for each in unknowns if not each.is_temperature]
        found = _fitted(meters, building, unknowns, noise)
    return unknowns, found


def _at(building: Building, unknowns: Sequence[Unknown], shifts: Floats) -> Building:
    return with_values(building, unknowns, [each.shifted(shift) for each, shift in zip(unknowns, shifts, strict=True)])


def _fitted(meters: Meters, building: Building, unknowns: Sequence[Unknown], noise: Floats) -> Fit:
    billed = np.array([bill.kwh for bill in building.bills])

    def misses(shifts: Floats) -> Floats:
        try:
            return np.asarray((meters(_at(building, unknowns, shifts)) - billed) / noise)
        except StudyError as error:  # the study's own values were simulated, so these are at fault
            raise DataError(f"the bills need values that cannot be simulated: {error.mistakes[0].cause}") from error

    return fit(misses, len(unknowns))


def _noise(bills: Sequence[Bill]) -> Floats:
    """kWh for each bill. Short bills are noisier, just so that a year of them counts as much as one for the year.

    It rests half on the bill itself and half on the carrier's mean use, since a summer month's may be near 0.
    """
    kwh, days = np.array([bill.kwh for bill in bills]), np.array([bill.days for bill in bills])
    carriers = np.array([bill.carrier for bill in bills])
    daily = np.array([kwh[carriers == name].sum() / days[carriers == name].sum() for name in carriers])
    return np.asarray(np.maximum(_YEARLY_NOISE * np.sqrt(365 / days) * (kwh + daily * days) / 2, 1.0))


def _rounded(unknown: Unknown, shift: float) -> float:
    """Three digits. A value that the bills say nothing about stays as it was typed."""
    return float(f"{unknown.shifted(shift):.3g}") if abs(shift) > 0.01 else unknown.value


def _is_valid(study: Study, building: Building) -> bool:
    own = evolve(study.only([building.id]), buildings=(building,))
    return not study.registry.hooks.gather("retrofront_check_study", tuple, study=own)


def _require_met(bills: Sequence[Bill], before: Floats, after: Floats) -> None:
    first = totals_by_carrier(bills, before)
    for carrier, (billed, nearest) in totals_by_carrier(bills, after).items():
        if abs(nearest - billed) > _NOT_MET * billed:
            raise DataError(
                f"no plausible building meets them. They have {billed:,.0f} kWh of {carrier}. The study gives "
                f"{first[carrier][1]:,.0f}, and the nearest plausible values {nearest:,.0f}. Check their unit and "
                "dates, whether they cover just this building, its areas and hot water, and what is marked as `known`."
            )


def _doubts(bills: Sequence[Bill], after: Floats, noise: Floats, found: Fit) -> Iterator[str]:
    odd = [bill for bill, kwh, own in zip(bills, after, noise, strict=True) if abs(kwh - bill.kwh) > _ODD_BILL * own]
    if odd:
        yield (
            f"{len(odd)} of its {len(bills)} bills are far from the fit, the first from {odd[0].first}. A reading may "
            "have been estimated, or the weather or the use unusual. A bill can have the `weather` of its own period."
        )
    if np.abs(found.shifts).max(initial=0.0) > 2:
        yield "some values had to move far. Something else may be wrong, such as an area or the heating's efficiency."
    for carrier in dict.fromkeys(bill.carrier for bill in bills):
        if (days := sum(bill.days for bill in bills if bill.carrier == carrier)) < _LEAST_DAYS:
            yield f"its bills for {carrier} cover only {days} days, which says little about a whole year."
