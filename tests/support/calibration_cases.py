"""Buildings to calibrate: seeded ones whose truth is known, and metered blocks of flats. And the archetypes' heat."""

import calendar
import copy
import csv
import datetime
import gzip
import itertools
import json
import random
import tomllib

import numpy as np

import retrofront
from retrofront_plugins.drafts.modelled import draft
from retrofront_plugins.drafts.seasons import monthly_climate
from support import studies
from support.shared import shared, shared_json

YEAR = {"from": datetime.date(2023, 1, 1), "to": datetime.date(2023, 12, 31)}
PACKAGE = {"roof": "roof-1", "wall": "wall-1", "north": "window-1", "south": "window-1", "air": "ventilation-1"}


def bought(values):
    return values["final_heating"] + values["final_hot_water"]


def fitted(folder, data, choices=None):
    """The calibrated study, read back from its file, and what was found."""
    found = retrofront.calibrate(studies.load(folder, data), choices)
    found.save(folder / "fitted.toml")
    return retrofront.load(folder / "fitted.toml"), json.loads(found.to_json())


def seeded(folder, seed):
    """A package's saving: the truth, the draft's, the fit's, and the ends of the range.

    The draft is wrong by up to 30 % in each U-value, the air and the hot water, and by up to 2 K indoors. It is also
    wrong in what is not fitted: the internal gains by 30 %, and the efficiency by 5 %. The bill is off by up to 2 %.
    """
    rng, truth = random.Random(seed), studies.small(seed)
    truth["buildings"][0]["hot_water"] = rng.uniform(10, 35)
    draft, spaces = copy.deepcopy(truth), rng.sample(sorted(PACKAGE), rng.randint(3, 5))
    house, work = draft["buildings"][0], {"house": {space: PACKAGE[space] for space in spaces}}
    for key in ("infiltration", "airflow", "hot_water", "internal_gains"):
        house[key] *= rng.uniform(0.7, 1.3)
    house["heating_setpoint"] += rng.uniform(-2, 2)
    for own in (["roof"], ["wall"], ["north", "south"]):
        factor = rng.uniform(0.7, 1.3)
        for space in (space for space in house["spaces"] if space["id"] in own):
            space["u"] *= factor
    house["spaces"][-1]["efficiency"] *= rng.uniform(0.95, 1.05)
    real, guessed = (retrofront.evaluate(studies.load(folder, each), work) for each in (truth, draft))
    kwh = bought(real) + real["final_heating_savings"] + real["final_hot_water_savings"]
    house["bills"] = [YEAR | {"carrier": "district", "kwh": kwh * rng.uniform(0.98, 1.02)}]
    saving = json.loads(retrofront.calibrate(studies.load(folder, draft), work).to_json())["buildings"]["house"][
        "savings"
    ][0]
    return (
        real["space_heating_savings"],
        guessed["space_heating_savings"],
        saving["best"],
        saving["low"],
        saving["high"],
    )


def seeded_figures(folder, count):
    true, guessed, best, low, high = np.array([seeded(folder, seed) for seed in range(count)]).T
    errors = {"before": np.median(np.abs(guessed / true - 1)), "after": np.median(np.abs(best / true - 1))}
    return errors | {"held": ((low <= true) & (true <= high)).mean(), "width": np.median((high - low) / 2 / best)}


def _bill(block, year):
    first = datetime.date.fromisoformat(f"{year['start']}-01")
    last = first.replace(year=first.year + 1) - datetime.timedelta(days=1)
    carrier = block["study"]["buildings"][0]["spaces"][-1]["carrier"]
    return {"from": first, "to": last, "carrier": carrier, "kwh": year["metered"], "weather": year["weather"]}


def metered_errors(folder, block):
    """The mean errors with which one year predicts another: as drafted, by one factor, and calibrated.

    Also the number of years whose bill no plausible building met. The draft then stands.
    """
    from retrofront.calibration.meters import Meters

    data, house, years = block["study"], block["study"]["buildings"][0], block["years"]
    bills = [_bill(block, year) for year in years]
    study = studies.load(folder, data | {"buildings": [house | {"bills": bills}]})
    meters = Meters(study, study.buildings[0])
    assert [bill.first for bill in meters.bills] == [bill["from"] for bill in bills]
    drafted, metered = meters(study.buildings[0]), np.array([year["metered"] for year in years])
    water, predictions, refused = retrofront.evaluate(study)["final_hot_water"], [], 0
    for bill in bills:
        try:
            predictions.append(
                meters(fitted(folder, data | {"buildings": [house | {"bills": [bill]}]})[0].buildings[0])
            )
        except retrofront.StudyError:
            predictions.append(drafted)
            refused += 1
    errors = [
        np.array(
            [
                drafted[to],
                water + (drafted[to] - water) * (metered[of] - water) / (drafted[of] - water),
                predictions[of][to],
            ]
        )
        / metered[to]
        - 1
        for of, to in itertools.permutations(range(len(years)), 2)
    ]
    return np.abs(errors).mean(axis=0), refused


def metered_blocks():
    """Those with more than one year."""
    return [block for block in shared_json("reference/metered.json")["buildings"] if len(block["years"]) > 1]


def tabula_buildings():
    """The national typologies, without terraced houses."""
    with gzip.open(shared("reference/tabula-all.csv.gz"), "rt", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    typical = (
        row for row in rows if (row["Code_StatusDataset"], row["Code_DataType_Building"]) == ("Typology", "ReEx")
    )
    return [row for row in typical if row["Code_BuildingSizeClass"] in ("SFH", "MFH", "AB")]


def archetype_heat(folder, row):
    """kWh/m² of the draft for a TABULA building's country, year, kind and floor area, in that building's season."""
    area, kind = float(row["A_C_Ref"]), "house" if row["Code_BuildingSizeClass"] == "SFH" else "flats"
    built = min(int(row["Year2_Building"]), max(int(row["Year1_Building"]), 2020))
    building = retrofront.ModelBuilding(
        "house", (), floor_area=area, built=built, kind=kind, country=row["Code_Country"]
    )
    data = tomllib.loads(draft(retrofront.BuildingModel([building]), False, None).files["study.toml"])
    season = (float(row[key]) for key in ("HeatingDays", "Theta_e", "I_Sol_Hor"))
    data["weather"]["temperature"], data["weather"]["radiation"] = monthly_climate(*season, data["weather"]["latitude"])
    return retrofront.evaluate(studies.load(folder, data | {"options": []}))["space_heating"] / area


def months(year, kwh):
    days = ((month, calendar.monthrange(year, month)[1]) for month in range(1, 13))
    periods = ({"from": datetime.date(year, month, 1), "to": datetime.date(year, month, last)} for month, last in days)
    return [period | {"carrier": "district", "kwh": float(each)} for period, each in zip(periods, kwh, strict=True)]
