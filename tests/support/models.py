"""Small building models of one house, and the figures by which imported models are compared.

The house is 10 m along x, 6 m along y and 3 m high, with a window of 2 m × 1.5 m in the wall that faces -y.
"""

import json
import math
from collections import defaultdict

from retrofront import ModelFile
from retrofront_plugins.importers.plugin import retrofront_importers

WINDOW = [(1, 0, 1), (3, 0, 1), (3, 0, 2.5), (1, 0, 2.5)]
QUARTERS = ("north", "east", "south", "west")


def formats_of(path):
    return [importer for importer in retrofront_importers() if importer.recognises(ModelFile(path))]


def read(path):
    (importer,) = formats_of(path)
    return importer.read(ModelFile(path))


def figures(model):
    """The sums over all buildings. Those that are zero are left out."""
    sums = defaultdict(float)
    for building in model.buildings:
        sums["floor_area"] += building.floor_area or 0
        sums["volume"] += building.volume or building.outer_volume or 0
        sums["perimeter"] += building.perimeter or 0
        for surface in building.surfaces:
            sums[name := _figure(surface)] += surface.area
            if name == "window_area":
                sums[QUARTERS[int((surface.azimuth + 45) % 360 // 90)]] += surface.area
    return {name: value for name, value in sums.items() if value}


def _figure(surface):
    if surface.beyond == "unheated":
        return f"{surface.type}_to_unheated"
    if surface.type == "window" and surface.tilt < 60:
        return "skylight_area"
    special = {
        ("wall", "ground"): "underground_wall_area",
        ("floor", "ground"): "ground_floor_area",
        ("floor", "outdoors"): "exposed_floor_area",
    }
    return special.get((surface.type, surface.beyond), f"{surface.type}_area")


def assert_valid(model):
    assert model.buildings
    for building in model.buildings:
        sizes = [building.floor_area, building.volume, building.outer_volume, building.perimeter]
        for each in building.surfaces:
            assert each.type in ("wall", "roof", "floor", "window", "door")
            assert 0 <= each.azimuth < 360
            assert 0 <= each.tilt <= 180
            assert each.depth is None or 0 <= each.depth < math.inf
            sizes += [each.area, each.u, each.g]
        assert all(size is None or 0 < size < math.inf for size in sizes)


def box(x=0, z=0, height=3):
    """The corners of each side, anticlockwise from outside."""
    a, b, c, d = ((x + dx, y, z) for dx, y in ((0, 0), (10, 0), (10, 6), (0, 6)))
    e, f, g, h = ((x, y, z + height) for x, y, _ in (a, b, c, d))
    return {
        "floor": [a, d, c, b],
        "roof": [e, f, g, h],
        "south": [a, b, f, e],
        "east": [b, c, g, f],
        "north": [c, d, h, g],
        "west": [d, a, e, h],
    }


def gbxml_surface(type, spaces, corners, more="", unit=1):
    adjacent = "".join(f'<AdjacentSpaceId spaceIdRef="{space}"/>' for space in spaces)
    return (
        f'<Surface surfaceType="{type}" constructionIdRef="c">{adjacent}\n{gbxml_loop(corners, unit)}{more}</Surface>\n'
    )


def gbxml_loop(corners, unit=1):
    points = ("".join(f"<Coordinate>{value / unit}</Coordinate>" for value in corner) for corner in corners)
    loop = "".join(f"<CartesianPoint>{point}</CartesianPoint>\n" for point in points)
    return f"<PlanarGeometry><PolyLoop>\n{loop}</PolyLoop></PlanarGeometry>\n"


def gbxml_room(space, without=(), unit=1, **place):
    window = f'<Opening openingType="FixedWindow" windowTypeIdRef="w">{gbxml_loop(WINDOW, unit)}</Opening>'
    types = {"floor": "SlabOnGrade", "roof": "Roof"}
    return "".join(
        gbxml_surface(types.get(side, "ExteriorWall"), [space], corners, window * (side == "south"), unit)
        for side, corners in box(**place).items()
        if side not in without
    )


def gbxml(surfaces=None, buildings=('<Space id="a"/>',), unit="Meters", azimuth=0):
    listed = "".join(f'<Building id="b{n}">{spaces}</Building>\n' for n, spaces in enumerate(buildings))
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<gbXML xmlns="http://www.gbxml.org/schema" lengthUnit="{unit}">
<Campus><Location><Latitude>52</Latitude><Longitude>5</Longitude><CADModelAzimuth>{azimuth}</CADModelAzimuth></Location>
{listed}{surfaces or gbxml_room("a")}</Campus>
<Construction id="c"><Name>Brick</Name><LayerId layerIdRef="l"/></Construction>
<Layer id="l"><MaterialId materialIdRef="m"/><MaterialId materialIdRef="n"/></Layer>
<Material id="m"><Thickness unit="Millimeters">200</Thickness>
<Conductivity unit="WPerMeterK">0.2</Conductivity></Material>
<Material id="n"><R-value unit="HrSquareFtFPerBTU">5.678263</R-value></Material>
<WindowType id="w"><U-value unit="BtuPerHourSquareFtF">0.5</U-value>
<SolarHeatGainCoeff unit="Fraction">0.6</SolarHeatGainCoeff></WindowType>
</gbXML>
"""


def idf_room(zone, beyond=None, version=24, clockwise=False, **place):
    """`beyond` has the boundary condition and its object for the sides that differ from those of a house alone."""

    def vertices(corners):
        return ",\n  ".join(f"{x}, {y}, {z}" for x, y, z in (corners[::-1] if clockwise else corners))

    conditions = {"floor": "Ground,"} | (beyond or {})
    space, shading = "," * (version >= 9.6), "," * (version < 9)
    lines = [
        f"BuildingSurface:Detailed, {zone} {side}, {side if side in ('floor', 'roof') else 'Wall'}, Brick, {zone},"
        f"{space}\n  {conditions.get(side, 'Outdoors,')}, NoSun, NoWind, , 4, ! a comment; with, signs\n"
        f"  {vertices(corners)};\n"
        for side, corners in box(**place).items()
    ]
    window = f"FenestrationSurface:Detailed, {zone} window, Window, Glass, {zone} south, , ,{shading} , 1, 4,\n"
    return "".join(lines) + f"{window}  {vertices(WINDOW)};\n"


def idf(body=None, version=24, north=0, rules="Counterclockwise, Relative", zone="Zone, Home;"):
    return f"""Version, {version};
Building, House, {north};
Site:Location, Here, 52, 5, 1, 0;
GlobalGeometryRules, UpperLeftCorner, {rules};
Material, Block, Rough, 0.2, 0.2, 1000, 1000;
Material:NoMass, Wool, Rough, 0.82;
Material:AirGap, Gap, 0.18;
Construction, Brick, Block, Gap, WOOL;
WindowMaterial:SimpleGlazingSystem, Simple, 2.8, 0.6;
Construction, Glass, Simple;
{zone}
{body or idf_room("Home", version=version)}"""


def epjson():
    surfaces = {
        side: {
            "surface_type": side.title() if side in ("floor", "roof") else "Wall",
            "construction_name": "Brick",
            "zone_name": "Home",
            "outside_boundary_condition": "Foundation" if side == "floor" else "Outdoors",
            "vertices": [{f"vertex_{a}_coordinate": v for a, v in zip("xyz", each, strict=True)} for each in corners],
        }
        for side, corners in box().items()
    }
    model = {
        "Building": {"House": {"north_axis": 0}},
        "Zone": {"Home": {"volume": "Autocalculate"}},
        "ZoneList": {"All": {"zones": [{"zone_name": "Home"}]}},
        "ZoneControl:Thermostat": {"Control": {"zone_or_zonelist_name": "All"}},
        "Material": {"Block": {"thickness": 0.4, "conductivity": 0.2}},
        "Construction": {"Brick": {"outside_layer": "Block"}},
        "BuildingSurface:Detailed": surfaces,
        "Window": {"Window": {"building_surface_name": "south", "length": 2, "height": 1.5}},
    }
    return json.dumps(model, indent=1)


class City:
    """Gathers city objects and their vertices, in mm."""

    def __init__(self):
        self.vertices, self.objects = [], {}

    def ring(self, corners):
        self.vertices += [[round(1000 * value) for value in corner] for corner in corners]
        return list(range(len(self.vertices) - len(corners), len(self.vertices)))

    def solid(self, lod="1.2", **place):
        return {"type": "Solid", "lod": lod, "boundaries": [[[self.ring(each)] for each in box(**place).values()]]}

    def detailed(self):
        """The house at LoD 3, with its window in a hole."""
        polygons = self.solid()["boundaries"][0]
        polygons[2].append(self.ring(WINDOW[::-1]))
        surfaces = [{"type": type} for type in ("GroundSurface", "RoofSurface", "WallSurface", "Window")]
        semantics = {"surfaces": surfaces, "values": [0, 1, 2, 2, 2, None, 3]}
        boundaries = [*polygons, [self.ring(WINDOW)]]
        return {"type": "MultiSurface", "lod": "3", "boundaries": boundaries, "semantics": semantics}

    def add(self, id, *geometry, type="Building", **more):
        self.objects[id] = {"type": type, "geometry": list(geometry), **more}
        return self

    def text(self, epsg=7415, scale=(0.001, 0.001, 0.001), translate=(85000, 446000, 0), as_sequence=False):
        content = {"CityObjects": self.objects, "vertices": self.vertices}
        head = {
            "type": "CityJSON",
            "version": "2.0",
            "transform": {"scale": scale, "translate": translate},
            "metadata": {"referenceSystem": f"https://www.opengis.net/def/crs/EPSG/0/{epsg}"},
        }
        if as_sequence:
            return f"{json.dumps(head)}\n{json.dumps({'type': 'CityJSONFeature'} | content)}\n"
        return json.dumps(head | content, indent=1)


def cityjson(as_sequence=False):
    city = City()
    city.add("house", city.solid(), city.detailed(), attributes={"yearOfConstruction": 1930, "storeysAboveGround": 1})
    return city.text(as_sequence=as_sequence)


class _Step:
    """Writes the lines of an IFC file. Lengths are given in m and written in `unit`."""

    def __init__(self, unit):
        self.lines, self.unit = [], unit

    def __call__(self, entity):
        self.lines.append(f"#{len(self.lines) + 1}={entity};")
        return f"#{len(self.lines)}"

    def rooted(self, type, rest):
        return self(f"{type}('{len(self.lines):022}',$,{rest})")

    def point(self, *values):
        return self(f"IFCCARTESIANPOINT(({','.join(f'{value / self.unit:.6f}' for value in values)}))")

    def direction(self, *values):
        return self(f"IFCDIRECTION(({','.join(f'{value:.6f}' for value in values)}))")

    def axes(self, origin=(0, 0, 0), z=(0, 0, 1), x=(1, 0, 0)):
        return self(f"IFCAXIS2PLACEMENT3D({self.point(*origin)},{self.direction(*z)},{self.direction(*x)})")

    def loop(self, width, height):
        points = [self.point(*each) for each in ((0, 0), (width, 0), (width, height), (0, height))]
        return self(f"IFCPOLYLINE(({','.join([*points, points[0]])}))")

    def block(self, context, origin, size):
        """The placement and the shape of a product."""
        profile = self(f"IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,{self.loop(*size[:2])})")
        solid = self(f"IFCEXTRUDEDAREASOLID({profile},{self.axes()},{self.direction(0, 0, 1)},{size[2] / self.unit:f})")
        shape = self(f"IFCSHAPEREPRESENTATION({context},'Body','SweptSolid',({solid}))")
        return (
            f"{self(f'IFCLOCALPLACEMENT($,{self.axes(origin)})')},{self(f'IFCPRODUCTDEFINITIONSHAPE($,$,({shape}))')}"
        )

    def swept(self, corners):
        """An upright rectangle as its foot and its height, as Revit writes it."""
        foot = self(f"IFCPOLYLINE(({self.point(*corners[0][:2])},{self.point(*corners[1][:2])}))")
        profile, start = self(f"IFCARBITRARYOPENPROFILEDEF(.CURVE.,$,{foot})"), self.axes((0, 0, corners[0][2]))
        height = (corners[2][2] - corners[0][2]) / self.unit
        return self(f"IFCSURFACEOFLINEAREXTRUSION({profile},{start},{self.direction(0, 0, 1)},{height:f})")

    def plane(self, corners):
        first, second, _, last = corners
        width, height = math.dist(first, second), math.dist(first, last)
        x, y = ([(q - p) / math.dist(first, end) for p, q in zip(first, end, strict=True)] for end in (second, last))
        z = [x[n - 2] * y[n - 1] - x[n - 1] * y[n - 2] for n in range(3)]
        plane = self(f"IFCPLANE({self.axes(first, z, x)})")
        return self(f"IFCCURVEBOUNDEDPLANE({plane},{self.loop(width, height)},())")


# The origin and the size of each element, around the inside of the house.
_BLOCKS = {
    "floor": ((-0.3, -0.3, -0.2), (10.6, 6.6, 0.2)),
    "roof": ((-1, -1, 3), (12, 8, 0.2)),
    "south": ((-0.3, -0.3, 0), (10.6, 0.3, 3)),
    "north": ((-0.3, 6, 0), (10.6, 0.3, 3)),
    "east": ((10, 0, 0), (0.3, 6, 3)),
    "west": ((-0.3, 0, 0), (0.3, 6, 3)),
    "inner": ((5, 0, 0), (0.1, 6, 3)),
}


def ifc(schema="IFC4", unit=1, north=(0, 1), map_x_axis=None, boundaries=True, space=True, inwards=False, swept=False):
    step = _Step(unit)
    new = ",$" * (schema == "IFC4")  # an attribute that IFC4 added
    length = step(f"IFCSIUNIT(*,.LENGTHUNIT.,{'.MILLI.' if unit == 0.001 else '$'},.METRE.)")
    if unit == 0.3048:
        factor = step(f"IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(0.3048),{length})")
        length = step(
            f"IFCCONVERSIONBASEDUNIT({step('IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0)')},.LENGTHUNIT.,'FOOT',{factor})"
        )
    context = step(f"IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-05,{step.axes()},{step.direction(*north)})")
    step.rooted("IFCPROJECT", f"'Project',$,$,$,$,({context}),{step(f'IFCUNITASSIGNMENT(({length}))')}")
    if map_x_axis:
        system = step("IFCPROJECTEDCRS('EPSG:28992',$,$,$,$,$,$)")
        step(f"IFCMAPCONVERSION({context},{system},0.,0.,0.,{map_x_axis[0]:f},{map_x_axis[1]:f},$)")
    step.rooted("IFCSITE", "'Site',$,$,$,$,$,.ELEMENT.,(52,0,0),(5,0,0),$,$,$")
    building = step.rooted("IFCBUILDING", "'House',$,$,$,$,$,.ELEMENT.,$,$,$")
    elements = {
        side: step.rooted("IFCSLAB", f"$,$,$,{step.block(context, *block)},$,$")
        if side in ("floor", "roof")
        else step.rooted("IFCWALL", f"$,$,$,{step.block(context, *block)},${new}")
        for side, block in _BLOCKS.items()
    }
    hole = step.rooted("IFCOPENINGELEMENT", f"$,$,$,{step.block(context, (1, -0.4, 1), (2, 0.5, 1.5))},${new}")
    step.rooted("IFCRELVOIDSELEMENT", f"$,$,{elements['south']},{hole}")
    pane = step.block(context, (1, -0.2, 1), (2, 0.05, 1.5))
    elements["window"] = step.rooted("IFCWINDOW", f"$,$,$,{pane},$,{1.5 / unit:f},{2 / unit:f}{new * 3}")
    step.rooted("IFCRELCONTAINEDINSPATIALSTRUCTURE", f"$,$,({','.join(elements.values())}),{building}")
    u = step("IFCPROPERTYSINGLEVALUE('ThermalTransmittance',$,IFCTHERMALTRANSMITTANCEMEASURE(0.4),$)")
    common = step.rooted("IFCPROPERTYSET", f"'Pset_WallCommon',$,({u})")
    step.rooted("IFCRELDEFINESBYPROPERTIES", f"$,$,({elements['south']}),{common}")
    if space:
        room = step.rooted(
            "IFCSPACE", f"'Home',$,$,{step.block(context, (0, 0, 0), (10, 6, 3))},$,.ELEMENT.,.INTERNAL.,$"
        )
        step.rooted("IFCRELAGGREGATES", f"$,$,{building},({room})")
        for side, corners in (box() | {"window": WINDOW}).items() if boundaries else ():
            draw = step.swept if swept and side not in ("floor", "roof") else step.plane
            geometry = step(f"IFCCONNECTIONSURFACEGEOMETRY({draw(corners[::-1] if inwards else corners)},$)")
            step.rooted(
                "IFCRELSPACEBOUNDARY", f"'2ndLevel','2a',{room},{elements[side]},{geometry},.PHYSICAL.,.EXTERNAL."
            )
    header = f"FILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('{schema}'));"
    return "\n".join(["ISO-10303-21;\nHEADER;", header, "ENDSEC;\nDATA;", *step.lines, "ENDSEC;\nEND-ISO-10303-21;\n"])
