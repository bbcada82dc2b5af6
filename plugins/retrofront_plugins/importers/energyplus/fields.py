"""The names of the fields of IDF objects, in their order. They are those of epJSON, and end at the last one used."""

_PLACE = "azimuth_angle tilt_angle starting_x_coordinate starting_y_coordinate starting_z_coordinate length"
_OWNER = "name construction_name zone_name space_name"
_OTHER = "outside_boundary_condition_object"
_DETAIL = f"outside_boundary_condition {_OTHER} sun_exposure wind_exposure view_factor_to_ground number_of_vertices"
_HOST = "name construction_name building_surface_name"
_RECTANGLE = "multiplier starting_x_coordinate starting_z_coordinate length height"
_PLENUM = "name zone_name"

# An object with a list has its items after these fields.
_FIELDS = {
    "version": "version_identifier",
    "building": "name north_axis",
    "site:location": "name latitude longitude",
    "globalgeometryrules": "starting_vertex_position vertex_entry_direction coordinate_system "
    "daylighting_reference_point_coordinate_system rectangular_surface_coordinate_system",
    "zone": "name direction_of_relative_north x_origin y_origin z_origin type multiplier ceiling_height volume "
    "floor_area zone_inside_convection_algorithm zone_outside_convection_algorithm part_of_total_floor_area",
    "space": "name zone_name",
    "zonelist": "name",
    "zonegroup": "name zone_list_name zone_list_multiplier",
    "zonecontrol:thermostat": "name zone_or_zonelist_name",
    "zonecontrol:thermostat:stageddualsetpoint": "name zone_or_zonelist_name",
    "zonehvac:equipmentconnections": "zone_name",
    "airloophvac:returnplenum": _PLENUM,
    "airloophvac:supplyplenum": _PLENUM,
    "buildingsurface:detailed": f"name surface_type construction_name zone_name space_name {_DETAIL}",
    "wall:detailed": f"{_OWNER} {_DETAIL}",
    "roofceiling:detailed": f"{_OWNER} {_DETAIL}",
    "floor:detailed": f"{_OWNER} {_DETAIL}",
    "wall:exterior": f"{_OWNER} {_PLACE} height",
    "wall:adiabatic": f"{_OWNER} {_PLACE} height",
    "wall:underground": f"{_OWNER} {_PLACE} height",
    "wall:interzone": f"{_OWNER} {_OTHER} {_PLACE} height",
    "roof": f"{_OWNER} {_PLACE} width",
    "ceiling:adiabatic": f"{_OWNER} {_PLACE} width",
    "ceiling:interzone": f"{_OWNER} {_OTHER} {_PLACE} width",
    "floor:groundcontact": f"{_OWNER} {_PLACE} width",
    "floor:adiabatic": f"{_OWNER} {_PLACE} width",
    "floor:interzone": f"{_OWNER} {_OTHER} {_PLACE} width",
    "fenestrationsurface:detailed": f"name surface_type construction_name building_surface_name {_OTHER} "
    "view_factor_to_ground shading_control_name frame_and_divider_name multiplier number_of_vertices",
    "window": f"{_HOST} shading_control_name frame_and_divider_name {_RECTANGLE}",
    "glazeddoor": f"{_HOST} shading_control_name frame_and_divider_name {_RECTANGLE}",
    "door": f"{_HOST} {_RECTANGLE}",
    "window:interzone": f"{_HOST} {_OTHER} {_RECTANGLE}",
    "glazeddoor:interzone": f"{_HOST} {_OTHER} {_RECTANGLE}",
    "door:interzone": f"{_HOST} {_OTHER} {_RECTANGLE}",
    "construction": "name outside_layer " + " ".join(f"layer_{n}" for n in range(2, 11)),
    "construction:cfactorundergroundwall": "name c_factor",
    "material": "name roughness thickness conductivity",
    "material:nomass": "name roughness thermal_resistance",
    "material:airgap": "name thermal_resistance",
    "windowmaterial:simpleglazingsystem": "name u_factor solar_heat_gain_coefficient",
    "windowmaterial:gas": "name gas_type thickness",
    "windowmaterial:glazing": "name optical_data_type window_glass_spectral_data_set_name thickness "
    "solar_transmittance_at_normal_incidence front_side_solar_reflectance_at_normal_incidence "
    "back_side_solar_reflectance_at_normal_incidence visible_transmittance_at_normal_incidence "
    "front_side_visible_reflectance_at_normal_incidence back_side_visible_reflectance_at_normal_incidence "
    "infrared_transmittance_at_normal_incidence front_side_infrared_hemispherical_emissivity "
    "back_side_infrared_hemispherical_emissivity conductivity",
}


def field_names(type: str, version: tuple[int, int]) -> list[str]:
    """Those of a type in lower case, in a version of EnergyPlus."""
    absent = {"space_name"} if version < (9, 6) else set()
    if version >= (9, 0):
        absent.add("shading_control_name")
    names = "zone_name" if type.startswith("hvactemplate:zone:") else _FIELDS.get(type, "name")
    return [name for name in names.split() if name not in absent]
