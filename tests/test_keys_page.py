"""docs/keys.md against the keys that the reader is seen to accept. test_plugins.py checks that the page is current."""

import re

import pytest

import retrofront
from retrofront.plugins.registry import Registry
from retrofront.study.fields import Fields
from support.shared import ROOT

PAGE = (ROOT / "docs/keys.md").read_text(encoding="utf-8")
# It need not be valid: the reader goes through every section before it lists the mistakes.
EVERY_SECTION = """
weather = { file = "none.epw" }
limits = { investment = {} }
carriers = { gas = {} }
options = [TYPES]
plants = [{ weather = {} }]
rules = [{}]
stages = {}
buildings = [{ id = "house", spaces = [TYPES], bills = [{}, { file = "none.csv" }] }]
scenarios.dear = { economics = {}, carriers.gas = {}, options."*" = {} }
"""
# For each place in the study, the heading of the page under which its keys must be.
HEADINGS = {
    r"": "Top level",
    r"(.*\.)?weather": r"`\[weather\]`",
    r"(.*\.)?economics": r"`\[economics\]`",
    r"(.*\.)?carriers\.gas": r"Each of `\[carriers\]`",
    r"limits\.investment": "Each limit",
    r"options\[(\w+)\]": "Every option|Type .*`{}`.*",
    r"buildings\[house\]": r"`\[\[buildings\]\]`",
    r".*\.spaces\[(\w+)\]": "Every space|Type .*`{}`.*",
    r".*\.bills\[#\d\]": "Each of a building's `bills`",
    r"plants\[#1\]": r"`\[\[plants\]\]`",
    r"rules\[#1\]": "Each of `rules`",
    r"scenarios\.dear(?:\.options\.\*)?": r"Each of `\[scenarios\]`",
    r"(stages|solver|linearisation|search)": r"`\[{}\]`",
}


def listed(heading):
    sections = [each for each in PAGE.split("\n## ") if re.fullmatch(heading, each.partition("\n")[0])]
    return set(re.findall(r"^\| `([\w.]+)` \|", "\n".join(sections), re.MULTILINE))


def names(keys):
    return {name for key in keys for name in (key.name, *(f"{key.name}.{inner.name}" for inner in key.keys))}


@pytest.fixture
def offered(monkeypatch, tmp_path):
    """By place, the names that the reader would accept there."""
    found, read = {}, Fields.read

    def recording(self, raw, keys, where, others=()):
        keys, others = list(keys), list(others)
        found.setdefault(where.place, set()).update(names(keys), others)
        return read(self, raw, keys, where, others)

    monkeypatch.setattr(Fields, "read", recording)
    rows = ", ".join(f'{{ id = "{name}", type = "{name}" }}' for name in Registry().types)
    (tmp_path / "study.toml").write_text(EVERY_SECTION.replace("TYPES", rows), encoding="utf-8")
    with pytest.raises(retrofront.StudyError):
        retrofront.load(tmp_path / "study.toml")
    return found


def test_every_key_that_the_reader_accepts_is_listed_in_its_section(offered):
    reached = set()
    for place, accepted in offered.items():
        matches = [found for pattern in HEADINGS if (found := re.fullmatch(pattern, place))]
        assert matches, f"add '{place}' to HEADINGS"
        reached.add(pattern := matches[0].re.pattern)
        missing = accepted - listed(HEADINGS[pattern].format(*matches[0].groups()))
        assert not missing, f"docs/keys.md lacks keys of '{place}': add them to docs/generate.py"
    assert reached == set(HEADINGS)


def test_the_keys_of_a_package_are_listed(offered, tmp_path):
    """Packages are read only in a study that is otherwise valid."""
    example = (ROOT / "examples/lamella.toml").read_text(encoding="utf-8")
    (tmp_path / "valid.toml").write_text(f'{example}\n[packages.mine]\nchoose = ["roof=keep"]\n', encoding="utf-8")
    retrofront.load(tmp_path / "valid.toml")
    assert offered["packages.mine"] <= listed(r"Each of `\[packages\]`")


def test_the_key_that_sorts_spaces_into_buildings_is_listed():
    """It is taken off a row before the row is read."""
    assert "building" in listed("Every space")


def test_every_key_has_a_meaning():
    assert not re.findall(r"^\| `([\w.]+)` \|.*\|\s+\|$", PAGE, re.MULTILINE)
