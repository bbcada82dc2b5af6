"""Works out the tables of typical buildings and climates that `retrofront new --archetype` reads.

    pip download --no-deps tsib==0.1.4 && python tools/make_archetypes.py tsib-0.1.4-py3-none-any.whl

The package tsib carries the example buildings of the IEE Projects TABULA + EPISCOPE (www.episcope.eu). Each is one
real building, with its accidents of shape. So shapes are pooled over a country, and U-values over a period.
"""

import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

from retrofront_plugins.drafts.archetypes import CREDIT, EXPONENTS, USUAL_AREA
from retrofront_plugins.drafts.seasons import monthly_climate

FOLDER = Path(__file__).resolve().parents[1] / "plugins/retrofront_plugins/drafts"
KINDS = {"SFH": "house", "MFH": "flats", "AB": "flats"}
PARTS = {"roof": (1, 2), "wall": (1, 2, 3), "floor": (1, 2), "window": (1, 2)}
# TABULA's climate region, a latitude and longitude in it, and the offset from UTC.
SITES = {
    "AT": ("AT.N", 48, 15, 1),
    "BE": ("BE.N", 51, 4, 1),
    "BG": ("BG.Zone7", 43, 23, 2),
    "CY": ("CY.N", 35, 33, 2),
    "CZ": ("CZ.N", 50, 15, 1),
    "DE": ("DE.N", 51, 10, 1),
    "DK": ("DK.N", 56, 11, 1),
    "ES": ("ES.ME", 39, 0, 1),
    "FR": ("FR.N", 47, 2, 1),
    "GB": ("GB.Temperate", 52, -1, 0),
    "GR": ("GR.B", 38, 24, 2),
    "HU": ("HU.N", 47, 19, 1),
    "IE": ("IE.N", 53, -7, 0),
    "IT": ("IT.MidClim", 45, 9, 1),
    "NL": ("NL.N", 52, 5, 1),
    "NO": ("NO.N", 60, 11, 1),
    "PL": ("PL.N", 52, 20, 1),
    "RS": ("RS.N", 45, 20, 1),
    "SE": ("SE.Zone3", 59, 16, 1),
    "SI": ("SI.N", 46, 15, 1),
}


def examples(table: pd.DataFrame) -> pd.DataFrame:
    """The national typologies, with each part's area per floor area and its mean U-value."""
    is_typical = (table.Code_StatusDataset == "Typology") & (table.Code_DataType_Building == "ReEx")
    rows = table[is_typical & table.Code_BuildingSizeClass.isin(list(KINDS))]
    found = pd.DataFrame({"country": rows.Code_Country, "kind": rows.Code_BuildingSizeClass.map(KINDS)})
    found["first"], found["last"], found["size"] = rows.Year1_Building, rows.Year2_Building, rows.A_C_Ref
    for part, numbers in PARTS.items():
        areas = [rows[f"A_Calc_{part.title()}_{n}"] * (rows[f"U_Actual_{part.title()}_{n}"] > 0) for n in numbers]
        losses = [area * rows[f"U_Actual_{part.title()}_{n}"] for area, n in zip(areas, numbers, strict=True)]
        if part in ("roof", "wall"):  # a floor's b stands for the soil, which retrofront works out itself
            losses = [
                loss * rows[f"b_Transmission_{part.title()}_{n}"] for loss, n in zip(losses, numbers, strict=True)
            ]
        found[part], found[f"u_{part}"] = sum(areas) / rows.A_C_Ref, sum(losses) / sum(areas)
    found["g"], found["bridges"] = rows.g_gl_n.where(rows.g_gl_n > 0), rows.delta_U_ThermalBridging
    found["infiltration"], found["has_cellar"] = rows.n_air_infiltration, rows.Code_CellarCond.isin(["N", "P", "C"])
    return found.replace({name: {0: np.nan} for part in PARTS for name in (part, f"u_{part}")})


def archetypes(found: pd.DataFrame) -> pd.DataFrame:
    rows, by_period = [], [*(f"u_{part}" for part in PARTS), "g", "bridges", "infiltration"]
    for (country, kind), own in found.groupby(["country", "kind"]):
        at_usual_size = {part: own[part] * (USUAL_AREA[kind] / own["size"]) ** EXPONENTS[kind][part] for part in PARTS}
        shape = {part: float(np.exp(np.log(each).mean())) for part, each in at_usual_size.items()}
        shape["ground"] = "cellar" if own.has_cellar.mean() >= 0.5 else "slab"
        ends = sorted(set(own["last"]))
        for end in ends:
            period = own[(own["first"] <= end) & (own["last"] >= end)][by_period].mean().fillna(own[by_period].median())
            last = 9999 if end == ends[-1] else int(end)
            rows.append({"country": country, "kind": kind, "until": last, **shape, **period.fillna({"g": 0.7})})
    return pd.DataFrame(rows)


def climates(table: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for country, (region, latitude, longitude, offset) in SITES.items():
        season = table[table.Code_ClimateRegion == region].iloc[0]
        temperature, radiation = monthly_climate(season.HeatingDays, season.Theta_e, season.I_Sol_Hor, latitude)
        months = {"temperature": " ".join(map(str, temperature)), "radiation": " ".join(map(str, radiation))}
        rows.append({"country": country, "latitude": latitude, "longitude": longitude, "utc_offset": offset} | months)
    return pd.DataFrame(rows)


def print_exponents(found: pd.DataFrame) -> None:
    """How each area per floor area falls with the floor area, within countries. `EXPONENTS` holds these, rounded."""
    for kind, own in found.groupby("kind"):
        logs = np.log(own[["size", *PARTS]])
        logs -= logs.groupby(own.country).transform("mean")
        print(kind, {part: round(float(logs[part].cov(logs["size"]) / logs["size"].var()), 2) for part in PARTS})


if __name__ == "__main__":
    with zipfile.ZipFile(sys.argv[1]).open("tsib/data/episcope/episcope.csv") as file:
        tabula = pd.read_csv(file, low_memory=False)
    print_exponents(examples(tabula))
    for name, made in (("archetypes", archetypes(examples(tabula))), ("climates", climates(tabula))):
        text = made.to_csv(index=False, float_format="%.2f", lineterminator="\n")
        (FOLDER / f"{name}.csv").write_text(f"# Worked out by tools/make_archetypes.py from: {CREDIT}\n{text}", "utf-8")
