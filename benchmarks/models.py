"""Drafting a study from a city model of ten times the buildings."""

import json
import random
import tempfile
from pathlib import Path

from timing import process, report

HOUSES_IN_A_ROW = 10
WIDTH = 6000  # mm, like all lengths here
# The corners of a house are numbered around its ground floor, then around its eaves, then along its ridge.
GROUND = [[0, 3, 2, 1]]
WALLS = [[0, 1, 5, 4], [1, 2, 6, 9, 5], [2, 3, 7, 6], [3, 0, 4, 8, 7]]
ROOFS = [[4, 5, 9, 8], [6, 7, 8, 9]]


def terraces(folder: Path, count: int, seed: int = 0) -> Path:
    """Writes a CityJSONSeq file of terraced houses at LoD 2, whose depths and heights differ."""
    rng, rows_across = random.Random(seed), round((count / HOUSES_IN_A_ROW) ** 0.5) or 1
    lines = [
        {
            "type": "CityJSON",
            "version": "2.0",
            "transform": {"scale": [0.001] * 3, "translate": [85000, 446000, 0]},
            "metadata": {"referenceSystem": "https://www.opengis.net/def/crs/EPSG/0/7415"},
            "CityObjects": {},
            "vertices": [],
        }
    ]
    for n in range(count):
        row, place = divmod(n, HOUSES_IN_A_ROW)
        x, y = (row % rows_across * (HOUSES_IN_A_ROW + 2) + place) * WIDTH, row // rows_across * 30_000
        lines.append(_house(f"house-{n}", x, y, rng))
    path = folder / f"{count}.city.jsonl"
    path.write_text("".join(f"{json.dumps(line)}\n" for line in lines), encoding="utf-8")
    return path


def _house(id: str, x: int, y: int, rng: random.Random) -> dict[str, object]:
    depth, eaves = rng.randrange(8000, 12_000, 2), rng.randrange(5500, 9000)
    plan = [(x, y), (x + WIDTH, y), (x + WIDTH, y + depth), (x, y + depth)]
    ridge = [[end, y + depth // 2, eaves + 3000] for end in (x, x + WIDTH)]
    solid = {
        "type": "Solid",
        "lod": "2.2",
        "boundaries": [[[ring] for ring in GROUND + WALLS + ROOFS]],
        "semantics": {
            "surfaces": [{"type": "GroundSurface"}, {"type": "WallSurface"}, {"type": "RoofSurface"}],
            "values": [[0, 1, 1, 1, 1, 2, 2]],
        },
    }
    house = {"type": "Building", "attributes": {"yearOfConstruction": rng.randrange(1900, 2000)}, "geometry": [solid]}
    vertices = [[*corner, z] for z in (0, eaves) for corner in plan] + ridge
    return {"type": "CityJSONFeature", "id": id, "CityObjects": {id: house}, "vertices": vertices}


def run() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        small, large = (
            process("-m", "retrofront", "new", "study", "--from", terraces(Path(scratch), count), repeats=2)[0]
            for count in (500, 5000)
        )
    report(
        "a study from a city model of 5,000 buildings / 500, whole command",
        f"{large:.1f} s / {small:.1f} s = {large / small:.1f}",
    )
