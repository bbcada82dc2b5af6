"""Writes docs/validation.md: the models beside ASHRAE 140, EnergyPlus, hplib, meters and TABULA."""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from timing import ROOT

sys.path.insert(0, str(ROOT / "tests"))
from support import calibration_cases
from support import validation_cases as cases

SEEDED = 100

PAGE = """\
# Validation

`python benchmarks/validation.py` writes this page. Every building goes through an ordinary study file.
Nothing is fitted to the answers, except where a section says so.

## ASHRAE 140

The test rooms of ANSI/ASHRAE 140-2020 in Denver: 600 is light and 900 heavy, and 640 and 940 add a night setback.
Inputs, accepted ranges (addendum b) and the other 5R1C model's figures are as transcribed by the
[IBPSA Modelica library](https://github.com/ibpsa/modelica-ibpsa). The standard itself was not consulted.
5R1C is the kind of [hourly model](formulas.md#heat) that retrofront has: five resistances and one heat capacity.

| case | MWh a year | retrofront | accepted | inside | IBPSA's 5R1C |
| --- | --- | --- | --- | --- | --- |
{ashrae}

Peaks have no accepted range, so they stand beside the six reference programs.

| case | peak heating, kW | reference programs | inside | IBPSA's 5R1C |
| --- | --- | --- | --- | --- |
{peaks}

- The cases use the library's settings: the Perez sky, sun on opaque surfaces, radiation to the sky, its curve
  for the glass, and `h_is = 2.1`. With the default `h_is` of 3.45, case 600 needs {default_h_is:.2f} MWh of heat,
  which is above its accepted range. The default is that of ISO 13790.
- Cooling is too low in the heavy rooms. The likely cause is that one mass node takes up the sun faster than a
  layered floor does: IBPSA's 5R1C model is also low there.
- Peaks after a setback depend on how fast the mass is charged again, which one node describes poorly. Do not
  size a plant with a setback from this model alone.

## EnergyPlus

The lamella block of the examples, on a slab or over a cellar, under several plans in EnergyPlus 25.2 with the ground
in Kiva, its model of the soil. Each cell has retrofront's figure, then EnergyPlus's with the fixed surface films that a
stated U-value assumes, and in brackets EnergyPlus's with its own films. A film is the resistance of the air at a
surface. A saving is counted from the baseline above it.

A figure is **bold** if it is not near the one with fixed films. Near is: for heat, 7 % of the baseline's; for a
saving, 15 %, or 2 % of the baseline's heat; for overheating, half, or 500 K·h.

| case | heat, MWh a year | saving, MWh a year | overheating, K·h | peak, kW |
| --- | --- | --- | --- | --- |
{energyplus}

In Gothenburg, {near[gothenburg]} of 16 cases are near in all three, and in Santiago {near[santiago]} of 16.

- Santiago's winter is mild and sunny, so its heat is a small difference between large losses and gains. Over the
  slab, our baseline is {above[santiago]:.1f} MWh too high, as it is {above[gothenburg]:.1f} MWh in Gothenburg. But
  that is {share[santiago]:.0%} of the heat there, and {share[gothenburg]:.0%} here. EnergyPlus's own two results
  differ by {films:.0%}.
- Insulating the floor saves too much, most of all in Santiago. Over the cellar, that is because the cellar takes too
  much heat to begin with: the baseline is further off than over the slab, and the insulated cases are not. A likely
  cause is that the soil stores the warmth of summer and gives it back in winter, which our model leaves out. No
  test confirms that.

## Heat pumps

The COP, or heat per unit of electricity, beside that of the generic regulated heat pumps of
[hplib](https://doi.org/10.5281/zenodo.5521597) 1.9
(Tjaden, Hoops and Rösken), which are straight-line fits to Heat Pump Keymark certificates. `carnot_share` is
{shares[air]} for air and {shares[ground]} for the ground: round figures that were chosen to suit these, so the table
tests how the COP moves, and not its level.

| source | its °C | supply, °C | retrofront | hplib | difference |
| --- | --- | --- | --- | --- | --- |
{pumps}

With cold air and a hot supply, a fixed share of Carnot's COP is too hopeful. For an air source on hot radiators,
lower the share, or take a `cop` curve from the maker.

## Swedish blocks of flats

The buildings of the IEE projects [TABULA + EPISCOPE](https://www.episcope.eu) for Sweden's zone 3, as they are (1),
with usual measures (2) and with advanced ones (3). TABULA's figures come from a seasonal method and not from meters.

| building | variant | TABULA, kWh/m² | retrofront | difference | Gothenburg as it is | and no roof glass |
| --- | --- | --- | --- | --- | --- | --- |
{tabula}

{within} of {count} are within 15 %, and the mean difference is {mean:+.0%}.

- TABULA's climate is a season of {their_days} days at {their_mean} °C. The column "retrofront" uses Gothenburg's
  typical year, {colder:.1f} K colder throughout, which gives its coldest {their_days} days that mean. On the year as it
  is, the mean difference is {unshifted:+.0%}: the climate matters more than the method.
- The rows list 180 m² of horizontal window beyond the window area. TABULA's figures count its sun and no heat
  loss, and so does ours, to compare like with like. The last column leaves that glass out. It lands near TABULA
  only because the milder year and the lost sun cancel.
- TABULA's factor for uneven heating, from 0.93 to 1.03, is left out. It explains why the least insulated buildings
  differ upwards from the rest.

## Calibration

**Metered blocks.** {metered[blocks]} German blocks of flats with two or more metered years, from the project MOBASY
(Tobias Loga, Institut Wohnen und Umwelt; CC BY 4.0), each year in its own monthly climate. One year's bill predicts
each other year, and a block's error is the mean over those pairs.

| model | median error | 90th percentile | blocks within 20 % |
| --- | --- | --- | --- |
{metered[rows]}

One factor scales the heating to the bill, and leaves hot water. It predicts about as well, since what is left is
mostly the difference between years. But it says nothing of where the heat goes, or how sure a saving is.
Of the {metered[years]} bills, {metered[refused]} were refused as implausible.

**Buildings whose truth is known.** {seeded[count]} seeded drafts are wrong by up to 30 % in each U-value, the air and
the hot water, and by up to 2 K indoors. They are also wrong in what is not fitted: the gains by up to 30 %, and the
efficiency by 5 %. Each has one year's bill, off by up to 2 %, and a package of three to five measures.

| median error in the package's saving | the range holds the truth | its median half-width |
| --- | --- | --- |
| {seeded[before]:.1%} as drafted, and {seeded[after]:.1%} calibrated | {seeded[held]:.0%} | {seeded[width]:.0%} |

## Archetypes

Each national example building of TABULA, apart from terraced houses, beside the draft for its country, year, kind and
floor area. The climate is our sine through that building's own heating season. The archetypes were worked out from
these same buildings, so this shows what the pooling and the hourly model change, and not how near a real building
lies.

| country | buildings | TABULA, median kWh/m² | ours | median difference | with all rooms heated | middle half |
| --- | --- | --- | --- | --- | --- | --- |
{archetypes}

TABULA lowers the losses by up to a fifth for rooms and hours that are not heated, and a draft does not. The last two
columns divide its heat by that factor. TABULA also counts heat only on days below 12 °C. In Cyprus, Spain and Greece
those are few, and our rooms are held at 20 °C on all the others too.

## What a one-zone model cannot tell

- **Single rooms.** The building has one air temperature. A south-facing top flat can overheat while the mean
  does not, and sun in the south is taken to heat rooms in the north.
- **Summer comfort.** Windows and blinds follow fixed rules, so `overheating` ranks plans but is no forecast.
- **Moisture, draughts, air quality and cold bridges,** except as a `delta_u` that you supply.
- **People and controls.** Heating is ideal. Warmer flats after a renovation, airing in winter and losses in
  pipes are not modelled, and real savings are often smaller than calculated.
"""


def line(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def inside(value: float, low: float, high: float) -> str:
    return "yes" if low <= value <= high else "**no**"


MODELS = ("ours", "energyplus_fixed_films", "energyplus")


def energyplus_line(found: dict[str, Any], case: dict[str, Any]) -> str:
    misses = cases.energyplus_misses(found, case)
    columns = {
        "heat": [f"{case[model]['space_heating'] / 1000:.1f}" for model in MODELS],
        "saving": [f"{cases.saving(found, case, model) / 1000:.1f}" for model in MODELS],
        "overheating": [f"{case[model]['overheating']:,.0f}" for model in MODELS],
        "peak": [f"{case[model]['peak_heating']:.0f}" for model in MODELS],
    }
    cells = {
        name: f"{f'**{ours}**' if name in misses else ours} / {fixed} ({own})"
        for name, (ours, fixed, own) in columns.items()
    }
    return line(case["id"], *(cells | ({"saving": ""} if case["id"] == case["baseline"] else {})).values())


def energyplus(folder: Path) -> dict[str, Any]:
    found, cities = cases.energyplus(folder), ("gothenburg", "santiago")
    heat = {city: [found[f"{city}-slab-baseline"][model]["space_heating"] for model in MODELS] for city in cities}
    near = [name for name, case in found.items() if not cases.energyplus_misses(found, case)]
    return {
        "energyplus": "\n".join(energyplus_line(found, case) for case in found.values()),
        "near": {city: sum(name.startswith(city) for name in near) for city in cities},
        "above": {city: (ours - fixed) / 1000 for city, (ours, fixed, _) in heat.items()},
        "share": {city: ours / fixed - 1 for city, (ours, fixed, _) in heat.items()},
        "films": 1 - heat["santiago"][2] / heat["santiago"][1],
    }


def metered(folder: Path) -> dict[str, Any]:
    blocks = calibration_cases.metered_blocks()
    errors, refused = zip(*(calibration_cases.metered_errors(folder, block) for block in blocks), strict=True)
    rows = (
        line(name, f"{np.median(own):.1%}", f"{np.quantile(own, 0.9):.1%}", f"{(own < 0.2).mean():.0%}")
        for name, own in zip(("as drafted", "one factor", "calibrated"), np.transpose(errors), strict=True)
    )
    years = sum(len(block["years"]) for block in blocks)
    return {"blocks": len(blocks), "rows": "\n".join(rows), "refused": sum(refused), "years": years}


def archetypes(folder: Path) -> str:
    by_country: dict[str, list[tuple[float, float, float]]] = {}
    for row in calibration_cases.tabula_buildings():
        figures = calibration_cases.archetype_heat(folder, row), float(row["q_h_nd"]), float(row["F_red_temp"])
        by_country.setdefault(row["Code_Country"], []).append(figures)
    lines = []
    everywhere = [each for figures_of_one in by_country.values() for each in figures_of_one]
    for country, own in {**by_country, "all": everywhere}.items():
        ours, theirs, reduction = np.transpose(own)
        low, middle, high = np.quantile(ours / theirs * reduction - 1, [0.25, 0.5, 0.75])
        medians = f"{np.median(theirs):.0f}", f"{np.median(ours):.0f}", f"{np.median(ours / theirs - 1):+.0%}"
        lines.append(line(country, len(own), *medians, f"{middle:+.0%}", f"{low:+.0%} to {high:+.0%}"))
    return "\n".join(lines)


def pump_line(point: tuple[str, int, int]) -> str:
    ours, theirs = cases.cop(point), cases.hplib_cop(point)
    return line(*point, f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs - 1:+.0%}")


def page(folder: Path) -> str:
    ashrae, peaks, tabula, differences = [], [], [], []
    for case in cases.ASHRAE_CASES:
        found, given = cases.ashrae(folder, case), cases.ashrae_reference(case)
        for kind, name in (("heating", "space_heating"), ("cooling", "space_cooling")):
            each, value = given[f"annual_{kind}_MWh"], found[name] / 1000
            low, high = each["acceptance_addendum_b"]
            ashrae.append(
                line(
                    case,
                    kind,
                    f"{value:.2f}",
                    f"{low:.2f}–{high:.2f}",
                    inside(value, low, high),
                    f"{each['modelica_5R1C']:.2f}",
                )
            )
        each, value = given["peak_heating_kW"], found["peak_heating"]
        low, high = each["min"], each["max"]
        peaks.append(
            line(
                case, f"{value:.2f}", f"{low:.2f}–{high:.2f}", inside(value, low, high), f"{each['modelica_5R1C']:.2f}"
            )
        )
    rows = cases.tabula_rows()
    shift, unshifted = cases.tabula_shift(rows[0]), []
    for row in rows:
        theirs, ours, mild = row["q_h_nd"], cases.tabula(folder, row, shift), cases.tabula(folder, row)
        differences.append(ours / theirs - 1)
        unshifted.append(mild / theirs - 1)
        name = ".".join(row["Code_BuildingVariant"].split(".")[2:5])
        shown = f"{differences[-1]:+.0%}" if abs(differences[-1]) <= 0.15 else f"**{differences[-1]:+.0%}**"
        others = f"{mild:.0f}", f"{cases.tabula(folder, row, roof_glass=False):.0f}"
        tabula.append(line(name, int(row["Number_BuildingVariant"]), f"{theirs:.0f}", f"{ours:.0f}", shown, *others))
    return PAGE.format(
        **energyplus(folder),
        metered=metered(folder),
        seeded=calibration_cases.seeded_figures(folder, SEEDED) | {"count": SEEDED},
        archetypes=archetypes(folder),
        pumps="\n".join(map(pump_line, sorted([*cases.KEYMARK, cases.COLD_AND_HOT]))),
        shares=cases.CARNOT_SHARES,
        ashrae="\n".join(ashrae),
        peaks="\n".join(peaks),
        default_h_is=cases.ashrae(folder, "600", h_is=3.45)["space_heating"] / 1000,
        tabula="\n".join(tabula),
        within=sum(abs(each) <= 0.15 for each in differences),
        count=len(rows),
        mean=sum(differences) / len(rows),
        their_days=int(rows[0]["HeatingDays"]),
        their_mean=rows[0]["Theta_e"],
        colder=-shift,
        unshifted=sum(unshifted) / len(rows),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        (ROOT / "docs/validation.md").write_text(page(Path(scratch)), encoding="utf-8")
