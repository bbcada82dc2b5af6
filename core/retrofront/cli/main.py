"""The commands and their arguments."""

import atexit
import contextlib
import functools
import gc
import itertools
import json
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any

import attrs
import typer
from typer.core import TyperGroup

import retrofront
from retrofront.analysis.one_plan import look_at
from retrofront.cli import added, calibration, catalogue, overview, reports, starter, summary, terminal, what_if
from retrofront.cli.arguments import parse_choices, parse_grid, parse_names, study_file
from retrofront.cli.plugin_package import write_plugin_package
from retrofront.errors import InfeasibleError, Mistake, NoPlanFoundError, RetrofrontError, StudyError, mistake
from retrofront.files.output import check_writable
from retrofront.plugins.registry import Registry
from retrofront.study.keys import METHODS
from retrofront.study.outline import TABLE_SUFFIXES


class _Commands(TyperGroup):
    """The plugins' commands are looked up only when they are needed, so that the others start sooner."""

    def list_commands(self, ctx: Any) -> list[str]:
        return [*self.commands, *(name for name in added.commands() if name not in self.commands)]

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name in self.commands or cmd_name not in (commands := added.commands()):
            return super().get_command(ctx, cmd_name)
        return _as_command(commands[cmd_name])


app = typer.Typer(
    cls=_Commands,
    help="Find the renovation plans that best trade heat, money and carbon. Start with: retrofront new my-study",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

StudyPath = Annotated[Path, typer.Argument(metavar="STUDY", help="A TOML study, or a folder with study.toml.")]
WeatherPath = Annotated[Path | None, typer.Option(metavar="FILE", help="Use this weather, not the study's.")]
Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE.py|no:NAME", help="Load a plugin, or leave one out. Repeatable."),
]
Objectives = Annotated[str | None, typer.Option(metavar="A,B,C", help="The first is optimised.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Default: results/ and the study's name.")]
GridText = Annotated[str | None, typer.Option(metavar="N|complete", help="Levels per other objective.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster.")]
Workers = Annotated[int | None, typer.Option(min=1, metavar="N", help="Processes. Default: all cores.")]
UseCache = Annotated[bool, typer.Option(help="Reuse finished buildings. RETROFRONT_CACHE names the folder.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]
Choose = Annotated[
    list[str] | None,
    typer.Option(metavar="[BUILDING/]SPACE=OPTION[@YEAR]", help="Repeatable, with * and ?. Others are kept."),
]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"retrofront {retrofront.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    pass


def _load(study: Path, weather: Path | None, plugins: list[Path] | None) -> retrofront.Study:
    return retrofront.load(study_file(study), weather=weather, plugins=plugins or ())


def _writable_folder(out: Path | None, study: retrofront.Study) -> Path:
    """Where the result goes, checked before any solving."""
    folder = out or Path("results") / study.path.stem
    check_writable(folder)
    return folder


def _save(save: Callable[[Path], list[Path]], folder: Path) -> list[Path]:
    """A long run is not lost because one of the old files is open in a spreadsheet."""
    try:
        return save(folder)
    except StudyError as error:
        names = (f"{folder.resolve().name}-new{f'-{number}' * (number > 1)}" for number in itertools.count(1))
        spare = next(each for each in map(folder.resolve().with_name, names) if not each.exists())
        with contextlib.suppress(StudyError):
            save(spare)
            error = StudyError([*error.mistakes, Mistake(str(spare), "", "has the new result instead.")])
        raise error from None


@contextlib.contextmanager
def _output(as_json: bool) -> Iterator[Callable[[Any], None]]:
    """Yields a printer of JSON. Whatever plugins print meanwhile goes to standard error."""
    real = sys.stdout
    with contextlib.redirect_stdout(sys.stderr if as_json else real):
        yield lambda data: print(data if isinstance(data, str) else json.dumps(data, indent=1, default=str), file=real)


@app.command()
def run(
    study: StudyPath,
    out: Out = None,
    objectives: Objectives = None,
    grid: GridText = None,
    weather: WeatherPath = None,
    method: Annotated[str | None, typer.Option(metavar="NAME", help=f"{', '.join(METHODS)}. Default: auto.")] = None,
    solver: Annotated[str | None, typer.Option(metavar="glpk|highs", help="Default: glpk.")] = None,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="Return what is found by then.")] = None,
    gap: Annotated[float | None, typer.Option(metavar="SHARE", help="Let each solve stop this near its best.")] = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    cache: UseCache = True,
    plugin: Plugins = None,
    as_json: AsJson = False,
) -> None:
    """Find the best plans, and write the result."""
    from retrofront.search.answering import FINISHING

    with _output(as_json) as print_json:
        loaded = _load(study, weather, plugin)
        folder, was_stopped = _writable_folder(out, loaded), False
        with terminal.progress() as bar, terminal.patient_from(FINISHING, bar) as progress:
            try:
                result = retrofront.solve(
                    loaded,
                    parse_names(objectives),
                    parse_grid(grid),
                    method=method,
                    solver=solver,
                    time_limit=time_limit,
                    gap=gap,
                    scheduler=scheduler,
                    workers=workers,
                    cache=cache,
                    progress=progress,
                )
            except retrofront.Interrupted as stop:
                # A finished result is worth more than a partial one, so it is not overwritten.
                result, folder = stop.result, folder / "partial" if (folder / "result.json").exists() else folder
                was_stopped = True
            except KeyboardInterrupt:
                terminal.complain("Stopped before any plan was found. Finished buildings are cached.")
                raise typer.Exit(130) from None
            files = _save(result.save, folder)
        terminal.warn(result.warnings)
        if as_json:
            print_json(result.to_json())
        else:
            summary.show_result(result, files)
    if was_stopped:
        raise typer.Exit(130)


@app.command()
def report(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result.json, or its folder.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR|FILE.html|FILE.pdf", help="Default: a page beside the result.")
    ] = None,
    plan: Annotated[str | None, typer.Option(metavar="N", help="The plan to present, or a package's id.")] = None,
    passport: Annotated[bool, typer.Option("--passport", help="Draft a renovation passport for one plan.")] = False,
    author: Annotated[str | None, typer.Option(metavar="NAME", help="Default: the study's `author`.")] = None,
) -> None:
    """Write the report again, as a page or a PDF, without solving."""
    stored, target = retrofront.load_result(result), out or (result if result.is_dir() else result.parent)
    terminal.say(f"Wrote {reports.write_report(stored, target, plan, passport, author)}")
    if target.suffix.lower() == ".pdf" and not (author or stored.study.get("author")):
        terminal.warn(["it names no author. Add --author, or `author` to the study."])


@app.command()
def compare(
    study: StudyPath,
    out: Out = None,
    objectives: Objectives = None,
    grid: GridText = None,
    regret: Annotated[str | None, typer.Option(metavar="OBJECTIVE", help="Default: the first that differs.")] = None,
    weather: WeatherPath = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    cache: UseCache = True,
    plugin: Plugins = None,
    as_json: AsJson = False,
) -> None:
    """Solve each scenario, and see how its plans fare in the others."""
    with _output(as_json) as print_json:
        loaded = _load(study, weather, plugin)
        folder = _writable_folder(out, loaded)
        with terminal.progress() as progress:
            comparison = retrofront.compare(
                loaded,
                parse_names(objectives),
                parse_grid(grid),
                regret=regret,
                scheduler=scheduler,
                workers=workers,
                cache=cache,
                progress=progress,
            )
            files = _save(comparison.save, folder)
        terminal.warn(loaded.warnings)
        if as_json:
            print_json(comparison.to_json())
        else:
            what_if.show_comparison(loaded, comparison, files)


@app.command()
def sensitivity(
    study: StudyPath,
    choose: Choose = None,
    objective: Annotated[str | None, typer.Option(metavar="NAME", help="Default: the net present value.")] = None,
    step: Annotated[float, typer.Option(metavar="SHARE", help="By which prices are varied.")] = 0.2,
    weather: WeatherPath = None,
    plugin: Plugins = None,
    as_json: AsJson = False,
) -> None:
    """Vary one input at a time for one plan, and find the prices at which it stops paying."""
    with _output(as_json) as print_json:
        loaded = _load(study, weather, plugin)
        if not choose:
            raise mistake(loaded.path, "--choose", "is missing: name the plan's measures, as SPACE=OPTION.")
        found = retrofront.sensitivity(loaded, parse_choices(loaded, choose), objective=objective, step=step)
        terminal.warn(loaded.warnings)
        if as_json:
            print_json(attrs.asdict(found))
        else:
            what_if.show_sensitivity(loaded, found)


@app.command()
def export(
    study: StudyPath,
    file: Annotated[Path, typer.Argument(metavar="FILE.lp")],
    objectives: Objectives = None,
    weather: WeatherPath = None,
    plugin: Plugins = None,
) -> None:
    """Write the integer program as an LP file."""
    loaded = _load(study, weather, plugin)
    retrofront.export_lp(loaded, file, parse_names(objectives))
    terminal.warn(loaded.warnings)
    terminal.say(f"Wrote {file}")


@app.command()
def evaluate(
    study: StudyPath,
    choose: Choose = None,
    weather: WeatherPath = None,
    plugin: Plugins = None,
    as_json: AsJson = False,
) -> None:
    """Simulate one plan, and say which limits and rules it breaks."""
    with _output(as_json) as print_json:
        loaded = _load(study, weather, plugin)
        plan = look_at(loaded, parse_choices(loaded, choose or []))
        terminal.warn([*loaded.warnings, *plan.omissions])
        if as_json:
            print_json({"values": plan.values, "breaks": plan.breaks, "ledger": plan.ledger})
        else:
            summary.show_values(loaded, plan.baseline, plan.values, plan.breaks)


@app.command()
def check(study: StudyPath, weather: WeatherPath = None, plugin: Plugins = None, as_json: AsJson = False) -> None:
    """Look for mistakes in a study, and show what was understood."""
    with _output(as_json) as print_json:
        loaded = _load(study, weather, plugin)
        overview.show_study(loaded)
        if as_json:
            print_json(overview.as_data(loaded))


@app.command()
def calibrate(
    study: StudyPath,
    out: Annotated[Path, typer.Option(metavar="FILE.toml", help="The study with the fitted values in it.")],
    choose: Choose = None,
    weather: WeatherPath = None,
    plugin: Plugins = None,
    as_json: AsJson = False,
) -> None:
    """Fit what is uncertain to the buildings' bills, and give the range of a plan's saving."""
    with _output(as_json) as print_json:
        loaded = _load(study, weather, plugin)
        with terminal.progress() as progress:
            found = retrofront.calibrate(loaded, parse_choices(loaded, choose or []), progress=progress)
        found.save(out)
        terminal.warn([*loaded.warnings, *found.warnings])
        if as_json:
            print_json(found.to_json())
        else:
            calibration.show_calibration(found, out)


@app.command()
def objectives(plugin: Plugins = None, as_json: AsJson = False) -> None:
    """List the objectives."""
    with _output(as_json) as print_json:
        rows = catalogue.objective_rows(Registry(plugin or ()))
        if as_json:
            print_json(rows)
        else:
            catalogue.show_objectives(rows)


@app.command()
def plugins(plugin: Plugins = None) -> None:
    """List the plugins and what each offers."""
    catalogue.show_plugins(Registry(plugin or ()))


@app.command()
def new(
    folder: Annotated[Path | None, typer.Argument(metavar="DIR")] = None,
    source: Annotated[
        Path | None,
        typer.Option("--from", metavar="FILE", help="gbXML, IFC, IDF, epJSON, CityJSON, or a table of buildings."),
    ] = None,
    archetype: Annotated[str | None, typer.Option(metavar="COUNTRY", help="Take what is typical there: SE.")] = None,
    built: Annotated[int | None, typer.Option(metavar="YEAR")] = None,
    kind: Annotated[str | None, typer.Option(metavar="flats|house")] = None,
    floor_area: Annotated[float | None, typer.Option(metavar="M2", help="Heated.")] = None,
    weather: Annotated[Path | None, typer.Option(metavar="FILE", help="Copied beside the study.")] = None,
    length: Annotated[float | None, typer.Option(metavar="M", help="Of a box-shaped building.")] = None,
    depth: Annotated[float | None, typer.Option(metavar="M")] = None,
    storeys: Annotated[int | None, typer.Option(metavar="N")] = None,
    windows: Annotated[float | None, typer.Option(metavar="SHARE", help="Of the facades, such as 0.2.")] = None,
    orientation: Annotated[float | None, typer.Option(metavar="DEGREES", help="A long side's: 180 is south.")] = None,
    workbook: Annotated[bool, typer.Option("--workbook", help="Put measures and building in tables.xlsx.")] = False,
    plugin: Plugins = None,
    plugin_package: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Write an installable plugin instead. DIR is then NAME by default."),
    ] = None,
) -> None:
    """Draft a study that runs as it is, with every assumed value marked."""
    if plugin_package is not None:
        written = terminal.quoted(write_plugin_package(folder, plugin_package))
        terminal.say(f"Wrote the plugin in {written}. To install and test it:")
        terminal.say(f"  cd {written}\n  python -m pip install -e . pytest\n  python -m pytest")
        return
    if folder is None:
        raise mistake("retrofront new", "DIR", "is missing: name the folder for the study.")
    shape = _given(length=length, depth=depth, storeys=storeys, windows=windows, orientation=orientation)
    if source is None and archetype is not None and Path(archetype).suffix.lower() in TABLE_SUFFIXES:
        source, archetype = Path(archetype), None
    facts = _given(country=archetype, built=built, kind=kind, floor_area=floor_area)
    registry = Registry(plugin or ())
    if source is None and not facts:
        draft = starter.starter(registry, shape, workbook, weather)
    elif shape:
        raise mistake("retrofront new", f"--{next(iter(shape))}", "describes a box, and not a model or an archetype.")
    else:
        draft = starter.drafted(registry, source, facts, workbook, weather)
    starter.show_draft(draft, starter.write_draft(folder, draft, registry, weather))


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _as_command(command: retrofront.Command) -> Any:
    own = typer.Typer(add_completion=False, rich_markup_mode=None)

    @own.command(command.name, help=command.meaning)
    def run_it(
        study: StudyPath, out: Out = None, weather: WeatherPath = None, plugin: Plugins = None, as_json: AsJson = False
    ) -> None:
        with _output(as_json) as print_json:
            loaded = _load(study, weather, plugin)
            folder = _writable_folder(out, loaded)
            with terminal.progress() as progress:
                output = added.run(command, loaded, progress)
            files = _save(functools.partial(added.save, output), folder)
            terminal.warn(loaded.warnings)
            if as_json:
                print_json(output.data)
            else:
                added.show(output, files)

    return typer.main.get_command(own)


def main() -> None:
    # Importing Numba makes a great many objects that stay. Searching them for garbage takes a fifth of a small run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        with terminal.notices():
            app(prog_name="retrofront")
    except RetrofrontError as error:
        terminal.complain(str(error))
        sys.exit(4 if isinstance(error, NoPlanFoundError) else 3 if isinstance(error, InfeasibleError) else 2)
