import pytest

import retrofront
from support import studies


def changed(path, value):
    data = target = studies.small()
    *parents, last = [int(step) if step.isdigit() else step for step in path.split(".")]
    for step in parents:
        target = target.setdefault(step, {}) if isinstance(step, str) else target[step]
    if value is None:
        del target[last]
    else:
        target[last] = value
    return data


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("options.0.thicknes", 0.1, ["options[roof-1].thicknes", "unknown key", "'thickness'"]),
        ("options.0.type", "rof", ["options[roof-1].type", "'roof'"]),
        ("options.0.thickness", 200, ["thickness", "millimetres", "0.2"]),
        ("options.0.cost", None, ["options[roof-1]", "cost is missing"]),
        ("options.0.material", 5, ["not both"]),
        ("options.0.u", 0.2, ["either `u`"]),
        ("options.0.cost", "12", ["cost", "without quotes"]),
        ("options.0.cost", float("nan"), ["cost", "NaN"]),
        ("options.0.cost", True, ["must be a number"]),
        ("options.0.lifetime", 0, ["lifetime", "at least 1"]),
        ("options.0.lifetime", 2.5, ["whole number"]),
        ("options.0.id", "roof-2", ["duplicate id", "'roof-2'"]),
        ("options.0.id", "a/b", ["without /"]),
        ("options.0.id", "keep", ["no option can be called"]),
        ("economics.discount_rate", 4, ["economics.discount_rate", "per cent", "0.04"]),
        ("economics.years", 10_000, ["at most 200"]),
        ("economics", None, ["economics.years", "missing"]),
        ("buildings.0.spaces.0.u", 70, ["buildings[house].spaces[roof].u", "70 is not plausible"]),
        ("buildings.0.spaces.0.area", -5, ["area", "negative"]),
        ("buildings.0.spaces.0.allow", ["rof-*"], ["allow", "matches no roof option", "'roof-"]),
        ("buildings.0.spaces.1.id", "roof", ["duplicate id"]),
        ("buildings.0.spaces.5.carrier", "distrct", ["carrier", "'district'"]),
        ("buildings.0.thermal_mass", "hevy", ["thermal_mass", "'heavy'"]),
        ("buildings.0.volume", 2.5, ["room height"]),
        ("buildings.0.spaces", 3, ["list of tables"]),
        ("buildings", None, ["buildings", "missing"]),
        ("objectives", ["space_heating", "investmnt"], ["objectives", "'investment'"]),
        ("objectives", ["lcc", "lcc"], ["twice"]),
        ("grid", 0, ["grid", "at least 1"]),
        ("grid", [3, 4, 5], ["grid", "one for each"]),
        ("grid", "all", ["'complete'"]),
        ("limits.invesment", {"max": 1}, ["limits.invesment", "'investment'"]),
        ("limits.lcc", 5, ["which side"]),
        ("limits.lcc", {"min": 2, "max": 1}, ["min is above max"]),
        ("weather", "nowhere.epw", ["weather", "nowhere.epw"]),
        ("weather.temperature", [1, 2], ["12 values"]),
        ("weather.latitude", -57.66, ["sign of the latitude"]),
        ("carriers.electricity", None, ["electricity"]),
    ],
)
def test_a_mistake_is_named(tmp_path, path, value, words):
    with pytest.raises(retrofront.StudyError) as error:
        studies.load(tmp_path, changed(path, value))
    assert all(word in str(error.value) for word in ["study.toml", *words]), str(error.value)


@pytest.mark.parametrize("command", ["check", "run", "evaluate"])
def test_all_mistakes_come_at_once_with_exit_2(tmp_path, cli, command):
    data = changed("options.0.thickness", 200) | {"objectivs": ["lcc"]}
    data["buildings"][0]["thermal_mass"] = "hevy"
    code, out, err = cli(command, studies.write(tmp_path, data))
    assert (code, out, len(err.splitlines())) == (2, "", 3)


def test_broken_toml_names_the_line(tmp_path, cli):
    (tmp_path / "bad.toml").write_text('name = "x"\ngrid = = 3\n')
    code, _, err = cli("check", "bad.toml")
    assert code == 2
    assert "bad.toml" in err
    assert "line 2" in err


def test_an_objective_without_its_data_says_what_to_add(tmp_path):
    study = studies.load(tmp_path, changed("carriers.district.ghg", None))
    assert "ghg" not in retrofront.evaluate(study)
    with pytest.raises(retrofront.StudyError, match=r"add `ghg` to carriers\.district"):
        retrofront.solve(study, ["ghg"])
