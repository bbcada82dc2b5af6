"""Building models of every format: real ones, small ones with known areas, and damaged ones.

RETROFRONT_FUZZ sets the number of rounds of damage.
"""

import contextlib
import json
import os
import random
import re
import subprocess
import sys

import pytest

import retrofront
from retrofront import DataError
from retrofront_plugins.drafts.modelled import draft
from retrofront_plugins.importers.energyplus import reader as energyplus_reader
from retrofront_plugins.importers.ifc import reader as ifc_reader
from retrofront_plugins.importers.ifc.child import model_of
from support import models
from support.models import City, box, figures, gbxml, gbxml_room, gbxml_surface, idf, idf_room, ifc
from support.shared import shared, shared_json

approx = pytest.approx
ROUNDS = int(os.environ.get("RETROFRONT_FUZZ", "30"))
HOUSE = {
    "floor_area": 60,
    "volume": 180,
    "perimeter": 32,
    "wall_area": 93,
    "roof_area": 60,
    "ground_floor_area": 60,
    "window_area": 3,
    "south": 3,
}
SHELL = {"volume": 180, "perimeter": 32, "wall_area": 96, "roof_area": 60, "ground_floor_area": 60}
SAMPLES = {
    "gbXML": gbxml(),
    "IDF": idf(),
    "epJSON": models.epjson(),
    "CityJSON": models.cityjson(),
    "CityJSONSeq": models.cityjson(as_sequence=True),
    "IFC": ifc(),
}


def house(**changes):
    return approx({name: value for name, value in (HOUSE | changes).items() if value}, rel=1e-4)


def first(model, type):
    return next(each for each in model.buildings[0].surfaces if each.type == type)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (path := tmp_path / "model").write_text(text, encoding=encoding)
        return models.read(path)

    return read


@pytest.fixture
def read_ifc(tmp_path):
    """Without the second process, which takes a second to start."""

    def read(text):
        (path := tmp_path / "model.ifc").write_text(text, encoding="utf-8")
        return model_of(path)

    return read


@pytest.mark.parametrize(
    "name",
    [
        "jay-street.xml",
        "tas-office.xml",
        "two-storey-school.xml",
        "fzk-haus.ifc",
        "midrise-apartment.idf",
        "five-zones.epJSON",
        "two-buildings.city.json",
        "delft-ten.city.jsonl",
        "terraces.city.jsonl",
    ],
)
def test_real_models(name):
    expected = shared_json("models/expected.json")["files"][name]["figures"]
    expected |= expected.pop("windows") or {}
    del expected["party_wall_area"]  # shows in the area of the other walls
    model = models.read(shared(f"models/{name}"))
    models.assert_valid(model)
    found = figures(model) | {"buildings": len(model.buildings)}
    known = {key: value for key, value in expected.items() if value is not None}
    assert {key: found.get(key, 0) for key in known} == approx(known, rel=0.01)
    assert not any(key.endswith("to_unheated") for key in found)


@pytest.mark.parametrize("format", SAMPLES)
def test_a_format_is_told_by_its_content_in_any_encoding(format, tmp_path):
    (path := tmp_path / "model.txt").write_text(SAMPLES[format], encoding="utf-16", newline="\r\n")
    assert [each.name for each in models.formats_of(path)] == [format]
    assert figures(models.read(path)) == house(floor_area=0 if "City" in format else 60)


@pytest.mark.parametrize("text", ["", "<html/>", '{"type": "FeatureCollection"}', "version,name\n1,a\n", "[weather]"])
def test_other_files_are_not_claimed(text, tmp_path):
    (path := tmp_path / "other").write_text(text, encoding="utf-8")
    assert not models.formats_of(path)


def test_the_readers_are_not_imported_at_the_start():
    code = "import sys, retrofront_plugins.importers.plugin as p; p.retrofront_importers(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not re.search(r"shapely|ifcopenshell|importers\.(?!plugin)", loaded)


def test_gbxml_units_and_north(read):
    space = '<Space id="a"><Area unit="SquareMeters">55</Area><Volume>1000</Volume></Space>'
    model = read(gbxml(gbxml_room("a", unit=0.3048), [space], unit="Feet", azimuth=90))
    assert figures(model) == house(floor_area=55, volume=28.3168, south=0, west=3)
    assert (first(model, "wall").u, first(model, "roof").u) == approx((1 / 2.17, 1 / 2.14))
    assert (first(model, "window").u, first(model, "window").g) == approx((2.8391315, 0.6))
    assert (model.latitude, model.longitude, first(model, "wall").construction) == (52, 5, "Brick")


@pytest.mark.parametrize("order", ["ab", "ba"])
def test_gbxml_attic(read, order):
    surfaces = gbxml_room("a", ["roof"]) + gbxml_room("b", ["floor"], z=3)
    surfaces += gbxml_surface("InteriorFloor", order, box()["roof"])
    model = read(gbxml(surfaces, ['<Space id="a"/><Space id="b" conditionType="Unconditioned"/>']))
    assert figures(model) == house(roof_area=0, roof_to_unheated=60)
    assert first(model, "roof").u == approx(1 / 2.2)
    assert model.left_out == ("Unheated rooms, with their outer surfaces: 1, of 60.0 m².",)


def test_gbxml_party_wall_between_two_buildings(read):
    surfaces = gbxml_room("a", ["east"]) + gbxml_room("b", ["west"], x=10)
    surfaces += gbxml_surface("InteriorWall", "ab", box()["east"])
    model = read(gbxml(surfaces, ['<Space id="a"/>', '<Space id="b"/>']))
    assert [(each.id, each.perimeter, each.volume) for each in model.buildings] == [("b0", 26, 180), ("b1", 26, 180)]
    assert figures(model)["wall_area"] == approx(2 * 75)


def test_gbxml_rectangles_without_polygons(read):
    def rectangle(width, height, angles=""):
        return f"<RectangularGeometry>{angles}<Width>{width}</Width><Height>{height}</Height></RectangularGeometry>"

    openings = [("NonSlidingDoor", ""), ("SlidingDoor", 'windowTypeIdRef="w"'), ("Air", "")]
    wall = rectangle(10, 3, "<Azimuth>90</Azimuth><Tilt>90</Tilt>")
    wall += "".join(f'<Opening openingType="{type}" {more}>{rectangle(1, 2)}</Opening>' for type, more in openings)
    roof = f'{rectangle(10, 6)}<Opening openingType="FixedSkylight">{rectangle(1, 1)}</Opening>'
    surfaces = f'<Surface surfaceType="ExteriorWall">{wall}</Surface><Surface surfaceType="Roof">{roof}</Surface>'
    expected = {"wall_area": 24, "door_area": 2, "window_area": 2, "east": 2, "roof_area": 59, "skylight_area": 1}
    assert figures(read(gbxml(surfaces, [""]))) == approx(expected)


@pytest.mark.parametrize("version", [8.9, 9.5, 9.6])
def test_idf_fields_of_each_version(read, version):
    model = read(idf(version=version))
    assert figures(model) == house()
    assert [first(model, type).u for type in ("wall", "floor", "window")] == approx([1 / 2.17, 1 / 2.17, 2.8])
    assert (first(model, "window").g, model.latitude) == (0.6, 52)


@pytest.mark.parametrize(
    ("rules", "azimuth"), [("Counterclockwise, Relative", 270), ("Clockwise, Relative", 270), ("Clockwise, World", 180)]
)
def test_idf_north(read, rules, azimuth):
    body = idf_room("Home", clockwise=rules.startswith("Clockwise"))
    model = read(idf(body, north=30, rules=rules, zone="Zone, Home, 60, 100, 50, 3;"))
    assert (first(model, "window").azimuth, model.buildings[0].volume) == approx((azimuth, 180))


def test_idf_multipliers(read):
    zone = "Zone, Home, , , , , , 2; ZoneList, Storey, home; ZoneGroup, Storeys, Storey, 3;"
    found = figures(read(idf(zone=zone).replace(", 1, 4,", ", 2, 4,")))
    assert [found[name] for name in ("floor_area", "volume", "wall_area", "south")] == approx([360, 1080, 540, 36])


@pytest.mark.parametrize("condition", ["Foundation,F", "GroundFCfactorMethod,", "OtherSideCoefficients,C"])
def test_idf_cellar_with_a_party_wall(read, condition):
    model = read(idf(idf_room("Home", {"floor": condition, "north": condition, "east": "Adiabatic,"}, z=-3)))
    assert figures(model) == house(wall_area=45, underground_wall_area=30, perimeter=26)
    depths = {each.type: each.depth for each in model.buildings[0].surfaces if each.beyond == "ground"}
    assert depths == approx({"wall": 3, "floor": 30 / 26})


@pytest.mark.parametrize(
    ("upper", "expected"),
    [
        ("Loft", house(roof_area=0, roof_to_unheated=60)),
        ("Plenum", house(volume=360, wall_area=186, window_area=6, south=6)),
    ],
)
def test_idf_room_above(read, upper, expected):
    body = idf_room("Home", {"roof": f"Surface,{upper} floor"}) + idf_room(upper, {"floor": "Surface,Home roof"}, z=3)
    assert (
        figures(read(idf(body, zone=f"Zone, Home; Zone, {upper}; HVACTemplate:Zone:BaseboardHeat, Home;"))) == expected
    )


def test_idf_simple_forms(read):
    body = """Wall:Exterior, S, Brick, Home, , 180, 90, 0, 0, 0, 10, 3;
    Wall:Underground, E, Brick, Home, , 90, , 10, 0, 0, 6, 3;
    Wall:Adiabatic, N, Brick, Home, , 0, 90, 10, 6, 0, 10, 3;
    Zone, Garage; Wall:Interzone, W, Brick, Garage, , Home, 90, 90, 0, 0, 0, 6, 3;
    Roof, G, Brick, Garage, , 180, 0, -3, 0, 3, 3, 6;
    Roof, R, Brick, Home, , 180, 0, 0, 0, 3, 10, 6;
    Floor:GroundContact, F, Brick, Home, , 90, 180, 0, 0, 0, 6, 10;
    Window, A, Glass, S, , 2, 1, 1, 1, 0.5; GlazedDoor, B, Glass, S, , , 4, 0, 1, 2; Door, C, Brick, S, , 6, 0, 1, 2;"""
    expected = house(wall_area=25, door_area=2, underground_wall_area=18, wall_to_unheated=18, perimeter=22)
    assert figures(read(idf(body))) == expected


@pytest.mark.parametrize(("emissivity", "gas", "u"), [(0.84, "Air", 2.8), (0.04, "Argon", 1.15)])
def test_idf_double_glazing_is_near_its_usual_u_value(read, emissivity, gas, u):
    pane = "SpectralAverage, , 0.004, 0.83, 0.075, 0.075, 0.9, 0.08, 0.08, 0"
    layers = f"""Construction, Glass, Outer, Gas, Inner; WindowMaterial:Gas, Gas, {gas}, 0.016;
    WindowMaterial:Glazing, Outer, {pane}, 0.84, 0.84, 1;
    WindowMaterial:Glazing, Inner, {pane}, {emissivity}, 0.84, 1;"""
    window = first(read(idf().replace("Construction, Glass, Simple;", layers)), "window")
    assert (window.u, window.g) == approx((u, 0.76), rel=0.05)


@pytest.mark.parametrize(
    "variant",
    [{"schema": "IFC2X3", "unit": 0.001}, {"unit": 0.3048}, {"inwards": True}, {"swept": True, "unit": 0.3048}],
    ids=str,
)
def test_ifc_space_boundaries(read_ifc, variant):
    model = read_ifc(ifc(**variant))
    assert figures(model) == house()
    assert (first(model, "wall").u, model.latitude, model.longitude) == (0.4, 52, 5)


@pytest.mark.parametrize(
    "variant", [{"north": (1, 0)}, {"north": (1, 0), "map_x_axis": (0, 1)}, {"map_x_axis": (0, 1)}]
)
def test_ifc_north_along_the_x_axis(read_ifc, variant):
    assert figures(read_ifc(ifc(**variant))) == house(south=0, east=3)


def test_ifc_without_boundaries_has_outside_dimensions(read_ifc):
    outside = {"perimeter": 34.4, "wall_area": 34.4 * 3 - 3, "roof_area": 69.96, "ground_floor_area": 69.96}
    assert figures(read_ifc(ifc(boundaries=False, unit=0.001))) == house(**outside)
    assert figures(read_ifc(ifc(space=False))) == house(**outside, floor_area=0, volume=69.96 * 3.2)


def test_ifc_without_an_envelope_says_how_to_export(read_ifc):
    with pytest.raises(DataError, match="second-level space boundaries"):
        read_ifc(ifc(space=False).replace("IFCWALL(", "IFCBEAM("))


def test_ifc_needs_its_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "ifcopenshell", None)
    with pytest.raises(DataError, match=re.escape("pip install '.[ifc]'")):
        read(SAMPLES["IFC"])


def test_ifc_parser_that_hangs_or_crashes(read, monkeypatch):
    monkeypatch.setattr(ifc_reader, "SECONDS", 0)
    with pytest.raises(DataError, match="did not finish"):
        read(SAMPLES["IFC"])
    monkeypatch.setattr(subprocess, "run", lambda command, **_: subprocess.CompletedProcess(command, -11, b"", b""))
    with pytest.raises(DataError, match="exit code -11"):
        read(SAMPLES["IFC"])


def test_city_attributes_and_place(read):
    model = read(SAMPLES["CityJSON"])
    (building,) = model.buildings
    assert (building.built, building.storeys, building.has_openings) == (1930, 1, True)
    assert (model.country, model.latitude, model.longitude) == ("NL", 52.0, 4.4)


def test_city_party_wall_with_a_lower_neighbour(read):
    city = City()
    model = read(city.add("high", city.solid(height=6)).add("low", city.solid(x=10.05)).text())
    walls = [sum(each.area for each in building.surfaces if each.type == "wall") for building in model.buildings]
    assert walls == approx([192 - 18, 96 - 18])
    assert [(each.perimeter, each.has_openings) for each in model.buildings] == [(approx(26), False)] * 2


@pytest.mark.parametrize("as_parts", [True, False])
def test_city_solids_side_by_side_and_stacked(read, as_parts):
    city = City()
    solids = {"a": city.solid("2"), "b": city.solid("2", x=10), "c": city.solid("2", z=3)}
    if as_parts:
        city.add("house", city.solid("1"), children=list(solids))
        for id, solid in solids.items():
            city.add(id, solid, type="BuildingPart")
    else:
        city.add(
            "house", {"type": "CompositeSolid", "lod": 2, "boundaries": [s["boundaries"] for s in solids.values()]}
        )
    expected = {"volume": 540, "perimeter": 52, "wall_area": 3 * 96 - 36, "roof_area": 120, "ground_floor_area": 120}
    assert figures(read(city.text())) == approx(expected)


def test_city_solid_that_is_inside_out_and_open_below(read):
    city = City()
    polygons = [[ring[::-1]] for (ring,) in city.solid()["boundaries"][0][1:]]
    city.add("house", {"type": "MultiSurface", "lod": 1, "boundaries": polygons}).add("tree", type="PlantCover")
    assert figures(read(city.text())) == approx(SHELL)


def test_city_feet_and_degrees(read):
    city = City()
    city.add("house", city.solid())
    assert figures(read(city.text(epsg=2263, scale=[0.001 / 0.3048] * 3))) == approx(SHELL)
    for text in city.text(epsg=4979), city.text(epsg=0, scale=(1e-8, 1e-8, 0.001), translate=(5, 52, 0)):
        with pytest.raises(DataError, match="in degrees"):
            read(text)


def test_city_buildings_in_a_heap_are_refused(read):
    city = City()
    for n in range(400):
        city.add(str(n), city.solid(x=10 * (n % 2)))
    with pytest.raises(DataError, match="on top of one another"):
        read(city.text())


@pytest.mark.parametrize(
    ("format", "old", "new", "message"),
    [
        ("gbXML", "<gbXML", '<!DOCTYPE gbXML [<!ENTITY a "b">]><gbXML', "line 2: the DOCTYPE declares an entity"),
        ("gbXML", "<Campus>", "<a>" * 200, "line 3: elements are nested more than 100 deep"),
        ("gbXML", "</gbXML>", "", r"line \d+: is not valid XML"),
        ("gbXML", ">10.0<", ">10,0<", r"line \d+, Coordinate: the length must be a number, not '10,0'"),
        ("gbXML", '<Space id="a"', '<Space id="b"', "line 5, Surface: there is no Space 'a'"),
        ("IDF", "Zone, Home;", "", "line 12, BuildingSurface:Detailed 'Home floor': there is no Zone 'Home'"),
        ("IDF", "Fenestration", "Windows\nFenestration", "line 48: .* is not the type of an object"),
        ("IDF", "2.5;", "2.5", "the last object has no semicolon"),
        ("IDF", "Zone, Home;", "##include zones.idf", "line 11: macros"),
        ("epJSON", '"length": 2', '"length": NaN', "Window 'Window': length must be a number"),
        ("CityJSON", '"2.0"', "[" * 100_000, "nested too deeply"),
        ("CityJSONSeq", "[[[24, ", "[[[-1, ", "line 2: building 'house': there is no vertex -1"),
        ("IFC", "END-ISO-10303-21;", "", "cut short"),
        ("IFC", "#20=", "#2000=", "line 28: is not valid IFC: .*#20"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refusal_names_the_place_and_the_cause(read, format, old, new, message):
    assert old in SAMPLES[format]
    with pytest.raises(DataError, match=message):
        read(SAMPLES[format].replace(old, new))


def test_a_file_that_is_too_large(read, monkeypatch):
    monkeypatch.setattr(energyplus_reader, "MOST_MB", 1)
    with pytest.raises(DataError, match="limit of 1 MB"):
        read(idf() + " " * 10**6)


NUMBERS = ["0", "-1", "1", "3", "7.", "0.5", "1e-320", "1e-7", "9e8", "-9e8", "1e300", "NaN", "9" * 400, "", "x", "$"]
VALUES = [None, True, 0, -1, 1e300, float("inf"), "", "house", [], [[]], [[[]]], [0], ["house"], {}, {"a": {}}]


def damaged(rng, text):
    kind = rng.choice(["cut", "line", "word", "number", "number", "value"])
    if kind == "cut":
        start = rng.randrange(len(text) + 1)
        return text[:start] + text[start + rng.choice([1, 30, len(text)]) :]
    if kind == "value" and text in (SAMPLES["epJSON"], SAMPLES["CityJSON"]):
        parent = data = json.loads(text)
        key = rng.choice(list(data))
        while isinstance(child := parent[key], dict | list) and child and rng.random() < 0.85:
            parent, key = child, rng.choice(list(child) if isinstance(child, dict) else range(len(child)))
        parent[key] = rng.choice(VALUES)
        return json.dumps(data)
    pattern = {"line": r".*\n", "word": "[A-Za-z][A-Za-z:]*"}.get(kind, r"-?\d[\d.]*")
    if not (found := list(re.finditer(pattern, text))):
        return text
    old = rng.choice(found)
    new = {"line": rng.choice(["", 2 * old[0]]), "word": rng.choice(found)[0]}.get(kind, rng.choice(NUMBERS))
    return text[: old.start()] + new + text[old.end() :]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("format", SAMPLES)
def test_damage_ends_in_a_study_or_in_our_own_error(format, tmp_path):
    (path := tmp_path / "model").write_text(SAMPLES[format], encoding="utf-8")
    (importer,) = models.formats_of(path)
    for seed in range(ROUNDS // 30 if format == "IFC" else ROUNDS):
        rng, text = random.Random(seed), SAMPLES[format]
        for _ in range(rng.randint(1, 3)):
            text = damaged(rng, text)
        path.write_text(text, encoding="utf-8")
        try:
            model = importer.read(models.ModelFile(path))
        except DataError:
            continue
        models.assert_valid(model)
        with contextlib.suppress(DataError):
            (tmp_path / "study.toml").write_text(draft(model, False, None).files["study.toml"], encoding="utf-8")
            assert retrofront.evaluate(retrofront.load(tmp_path / "study.toml"))["space_heating"] >= 0
