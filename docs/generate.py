"""Writes the reference pages from the plugins. Run it after changing a key or an objective."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from retrofront import Key
from retrofront.cli.catalogue import objective_rows
from retrofront.plugins.registry import Registry
from retrofront.study import keys, rules
from retrofront.study.climate import CLIMATE_KEYS
from retrofront.study.fields import span

NOTE = "`python docs/generate.py` writes this page from the plugins."


def table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    header = list(header)
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def key_rows(declared: Iterable[Key], prefix: str = "") -> Iterator[list[str]]:
    for key in declared:
        default = "**required**" if key.required else "" if key.default in (None, "", ()) else f"{key.default}".lower()
        allowed = ", ".join(f"`{choice}`" for choice in key.choices) or span(key).removesuffix(key.unit).strip()
        yield [f"`{prefix}{key.name}`", key.unit, default, allowed, key.meaning]
        yield from key_rows(key.keys, f"{key.name}.")


def section(title: str, *declared: Iterable[Key]) -> str:
    rows = key_rows(key for each in declared for key in each)
    return f"{title}\n\n{table(('key', 'unit', 'default', 'allowed', 'meaning'), rows)}"


def pages() -> dict[str, str]:
    registry = Registry()
    rows = [[f"`{row['name']}`", row["unit"], row["sense"], row["meaning"]] for row in objective_rows(registry)]
    objectives = [
        f"# Objectives\n\n{NOTE} [Formulas](formulas.md) has the details.",
        table(("name", "unit", "sense", "meaning"), rows),
    ]
    own = {name: each.values() for name, each in registry.keys.items()}
    parts = [
        f"# Keys\n\n{NOTE} A *share* is written 0.04, not 4. [Studies](study.md) shows how the sections fit together.",
        section("## Top level", keys.STUDY, own["study"]),
        section("## `[weather]`, as a monthly climate", CLIMATE_KEYS),
        section("## `[economics]`", keys.ECONOMICS, own["economics"]),
        section("## Each of `[carriers]`", own["carrier"]),
        section("## `[[buildings]]`", keys.BUILDING, own["building"]),
        section("## Each of a building's `bills`", keys.BILL),
        section("Or a table of them:", keys.BILL_TABLE),
        section("## `[[plants]]`", keys.PLANT, own["plant"]),
        section("## Each of `rules`", rules.KEYS),
        section("## Each limit", keys.LIMIT),
        section("## `[stages]`", keys.STAGES, own["stages"]),
        section("## Every space", keys.SPACE, own["space"]),
        section("## Every option", keys.OPTION, own["option"]),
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
    parts += [section(f"## `[{name}]`", declared) for name, declared in settings.items()]
    return {"objectives.md": "\n\n".join(objectives) + "\n", "keys.md": "\n\n".join(parts) + "\n"}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
