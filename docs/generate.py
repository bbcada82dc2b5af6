"""Writes the reference pages from the plugins. Run it after changing a key or an objective."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from attrs import evolve

from retrofront import Key
from retrofront.cli.catalogue import objective_rows
from retrofront.plugins.registry import Registry
from retrofront.study import keys, rules
from retrofront.study.catalogue import option_keys
from retrofront.study.climate import CLIMATE_KEYS, SITE_KEYS
from retrofront.study.fields import span

NOTE = "`python docs/generate.py` writes this page from the plugins."
INTRODUCTION = """\
[Studies](study.md) shows how the sections fit together, and explains [the main terms](study.md#terms).

- A *share* is written 0.04, not 4. Its meaning often goes on from that word: "of the sun that…".
- *Money* is in the study's currency, and K is a difference in degrees.
- A *pattern* is an id in which `*` stands for any text, and `?` for one character.
- A value *by year* is a table such as `{ 1 = 0.9, 10 = 1.2 }`, with straight lines between its years.
- A *table file* is the path of a [CSV file or a workbook](files.md#tables) with a column for each key."""

# The readers take these keys by name, without a declaration. tests/test_keys_page.py fails if one is missing here.
TOP = (
    Key(
        "weather", "", "the path of a [weather file](files.md#weather), or a table as below; for all without their own"
    ),
    Key("objectives", "", f"1 to {keys.MOST_OBJECTIVES} [figures](objectives.md) to trade; the first is optimised"),
    Key(
        "grid",
        "",
        "how many levels to try of each objective after the first: a number or a list. `complete` finds all best plans",
        default=keys.DEFAULT_GRID,
    ),
    Key("limits", "", "for any objective, [a limit](#each-limit) or a list of them, on all buildings together"),
    Key("building_limits", "", "as `limits`, but for each building by itself"),
    Key("economics", "", "[the period, the rates and what is added to prices](#economics)", required=True),
    Key("carriers", "", "[each kind of energy that is bought](#each-of-carriers), under a name that you choose"),
    Key("options", "", "[the measures to choose from](#every-option): a list, or a table file"),
    Key("buildings", "", "[the buildings](#buildings): a list, or a table file", required=True),
    Key("spaces", "", "[spaces](#every-space) of all buildings, or each of its `building`: a list, or a table file"),
    Key("templates", "", "under a name that you choose, any keys of a building, which several buildings can share"),
    Key("plants", "", "[heating plants that buildings share](#plants): a list, or a table file"),
    Key("rules", "", "[which choices must or must not go together](#each-of-rules): a list, or a table file"),
    Key("stages", "", "[the years in which work can be done](#stages); without it, all is done in year 0"),
    Key("scenarios", "", "[other prices or weather](#each-of-scenarios), each under a name that you choose"),
    Key("packages", "", "[plans of your own](#each-of-packages), each under a name that you choose"),
    Key("solver", "", "[the program that solves integer programs, and when to stop](#solver)"),
    Key("linearisation", "", "[how the simulation is approximated by planes](#linearisation)"),
    Key("search", "", "[how plans are found](#search)"),
)
WEATHER_FILE = (
    Key("file", "", "the weather file's path", required=True),
    Key("stamps", "", "whether a row's time is the start or the end of its interval", choices=("start", "end")),
    *(evolve(key, required=False) for key in SITE_KEYS),
)
BUILDING = (
    Key("spaces", "", "[its parts that can be renovated](#every-space): a list, or a table file"),
    Key("template", "", "the name of one of `templates`, which gives the keys that the building leaves out"),
    Key("weather", "", "its own weather, in place of the study's"),
    Key("limits", "", "[limits](#each-limit) on it alone; each replaces that objective's in `building_limits`"),
    Key("bills", "", "[the energy that it has bought](#each-of-a-buildings-bills): bills, table files, or both"),
)
BILL = (Key("weather", "", "the weather of the billed period; the building's by default"),)
PLANT = (
    Key("spaces", "", "[its heating system today](#type-heating): a list, or a table file", required=True),
    Key("weather", "", "its own weather; by default the study's, or else that of the first building that it serves"),
)
SPACE = (Key("building", "", "the id of its building, in a list that several share; give it in all rows or none"),)
SCENARIO = (
    Key("weather", "", "in place of the study's weather, but not of a building's own"),
    Key("economics", "", "new values for any keys of [`[economics]`](#economics) but `years`"),
    Key("carriers", "", "under a carrier's name, new values for any of [its keys](#each-of-carriers)"),
    Key("options", "", "under a pattern of option ids, new values for the keys below"),
)
FORMS = {"flag": "`true`, `false`", "date": "a date, as 2024-01-31", "carrier": "a name in `[carriers]`"}


def table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    header = list(header)
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def key_rows(declared: Iterable[Key], prefix: str = "") -> Iterator[list[str]]:
    for key in declared:
        default = "**required**" if key.required else "" if key.default in (None, "", ()) else f"{key.default}".lower()
        default = f"{list(key.default)}" if default.startswith("(") else default
        allowed = ", ".join(f"`{choice}`" for choice in key.choices) or span(key).removesuffix(key.unit).strip()
        yield [f"`{prefix}{key.name}`", key.unit, default, allowed or FORMS.get(key.kind, ""), key.meaning]
        yield from key_rows(key.keys, f"{key.name}.")


def section(title: str, *declared: Iterable[Key]) -> str:
    rows = key_rows(key for each in declared for key in each)
    return f"{title}\n\n{table(('key', 'unit', 'default', 'allowed', 'meaning'), rows)}"


def scenario_option_keys(registry: Registry) -> list[Key]:
    """Those for money and carbon. What a scenario leaves out stays as it is, so none has a default."""
    declared = {key.name: key for kind in registry.types for key in option_keys(registry, kind)}
    priced = [key for key in declared.values() if key.unit.startswith(("money", "kg CO2e"))]
    factor = evolve(keys.SCENARIO[0], meaning="multiplies the purchase prices of these options")
    return [factor, *(evolve(key, required=False, default=None) for key in priced)]


def pages() -> dict[str, str]:
    registry = Registry()
    rows = [[f"`{row['name']}`", row["unit"], row["sense"], row["meaning"]] for row in objective_rows(registry)]
    objectives = [
        f"# Objectives\n\n{NOTE} [Formulas](formulas.md) has the details.",
        "An objective is a figure of a plan that can be optimised or limited. Its sense says whether less (`min`) or\n"
        "more (`max`) is better. [Studies](study.md#terms) explains the baseline, useful, final and primary energy,\n"
        "and present value.",
        table(("name", "unit", "sense", "meaning"), rows),
    ]
    own = {name: each.values() for name, each in registry.keys.items()}
    parts = [
        f"# Keys\n\n{NOTE}\n{INTRODUCTION}",
        section("## Top level", keys.STUDY, TOP, own["study"]),
        section(
            "## `[weather]`\n\nAny `weather` is a path, or a file with facts that go before its own:", WEATHER_FILE
        ),
        section("Or a monthly climate:", CLIMATE_KEYS),
        section("## `[economics]`", keys.ECONOMICS, own["economics"]),
        section("## Each of `[carriers]`", own["carrier"]),
        section(
            "## `[[buildings]]`\n\nEach of `[templates]` takes these too.", keys.BUILDING, BUILDING, own["building"]
        ),
        section("## Each of a building's `bills`", keys.BILL, BILL),
        section("Or [a supplier's table](bills.md#a-suppliers-table) of them:", keys.BILL_TABLE, BILL),
        section("## `[[plants]]`", keys.PLANT, PLANT, own["plant"]),
        section("## Each of `rules`", rules.KEYS),
        section("## Each limit\n\nIt stands under an objective's name: `investment = { max = 3e6 }`.", keys.LIMIT),
        section("## `[stages]`", keys.STAGES, own["stages"]),
        section("## Each of `[scenarios]`", keys.SCENARIO, SCENARIO),
        section("Under each pattern in its `options`:", scenario_option_keys(registry)),
        section("## Each of `[packages]`", keys.PACKAGE),
        section("## Every space\n\nA space is a part of a building as it is today.", keys.SPACE, SPACE, own["space"]),
        section("## Every option\n\nAn option is a measure for spaces of its type.", keys.OPTION, own["option"]),
    ]
    alike: dict[tuple[tuple[Key, ...], ...], list[str]] = {}
    for kind in registry.types.values():
        alike.setdefault((kind.space_keys, kind.option_keys), []).append(kind.name)
    for (space, option), names in alike.items():
        title = f"## Type {', '.join(f'`{name}`' for name in names)}"
        about = "; ".join(registry.types[name].meaning for name in names)
        lead = f"{title}\n\n{about[0].upper()}{about[1:]}."
        if space == option:
            parts.append(section(f"{lead} Spaces and options add:", space))
        else:
            parts += [section(f"{lead} A space adds:", space), section("An option adds:", option)]
    settings = {"solver": keys.SOLVER, "linearisation": keys.LINEARISATION, "search": keys.SEARCH}
    parts += [
        section(f"## `[{name}]`\n\nSee [Search](search.md#terms) for the terms.", declared)
        for name, declared in settings.items()
    ]
    return {"objectives.md": "\n\n".join(objectives) + "\n", "keys.md": "\n\n".join(parts) + "\n"}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
