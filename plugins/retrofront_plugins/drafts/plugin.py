"""Offers the drafts. What makes them is imported only when one is asked for."""

from collections.abc import Mapping
from typing import Any

from retrofront import BuildingModel, Draft, hookimpl


@hookimpl
def retrofront_starter(shape: Mapping[str, float], workbook: bool, weather: str | None) -> dict[str, Any]:
    from retrofront_plugins.drafts.box import box_files

    return box_files(shape, workbook, weather)


@hookimpl
def retrofront_draft(model: BuildingModel, workbook: bool, weather: str | None) -> Draft:
    from retrofront_plugins.drafts.modelled import draft

    return draft(model, workbook, weather)
