"""Figures as people read them."""

import colorsys

from retrofront.report.blocks import Cell
from retrofront.results.record import Column
from retrofront.results.wording import grade, number, spoken_unit


def title(column: Column) -> str:
    unit = "" if column.grades or column.unit == "share" else spoken_unit(column.unit)
    return f"{column.label} ({unit})" if unit else column.label


def cell(value: float | None, column: Column) -> Cell:
    if name := grade(value, column.grades):
        return Cell(name, value, colour=grade_colours(len(column.grades))[column.grades.index(name)])
    return Cell(number(value, column.unit), value)


def grade_colours(count: int) -> list[str]:
    """From green to red, as on an energy label, and light enough for dark text."""
    hues = (0.36 * (1 - at / max(count - 1, 1)) ** 1.4 for at in range(count))
    return ["#" + "".join(f"{round(255 * part):02x}" for part in colorsys.hls_to_rgb(hue, 0.68, 0.72)) for hue in hues]
