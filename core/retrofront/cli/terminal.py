"""All output to the terminal. Users' text is never read as markup or as control codes."""

import contextlib
import logging
import re
import shlex
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence

from retrofront.files.text import printable


def say(text: str = "") -> None:
    print(printable(text))


def complain(text: str) -> None:
    print(printable(text), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        complain(f"Warning: {warning}")


@contextlib.contextmanager
def notices() -> Iterator[None]:
    """Show what retrofront logs, such as that it is compiling."""
    logger, handler = logging.getLogger("retrofront"), logging.StreamHandler(sys.stderr)
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


def quoted(path: object) -> str:
    """As an argument for the system's shell. That of Windows knows only double quotes, which no path there holds."""
    if sys.platform != "win32":
        return shlex.quote(str(path))
    return str(path) if re.fullmatch(r"[\w.:\\/-]+", str(path)) else f'"{path}"'


def table(header: Sequence[str], rows: Iterable[Sequence[str]], numeric: Iterable[int] = ()) -> None:
    """Columns in `numeric` are set to the right, and the last column wraps."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    numeric = set(numeric)
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, title in enumerate(header):
        grid.add_column(Text(printable(title)), justify="right" if index in numeric else "left", overflow="fold")
    for row in rows:
        grid.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 140, highlight=False).print(grid)


@contextlib.contextmanager
def patient_from(
    step: str, report: Callable[[str, float | None], None]
) -> Iterator[Callable[[str, float | None], None]]:
    """Passes progress on. During `step`, a first Ctrl-C is only answered, so that found plans are not lost."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield report
        return

    def answer(*_: object) -> None:
        signal.signal(signal.SIGINT, usual)
        complain("Writing the plans that were found. Press Ctrl-C again to drop them.")

    def watch(name: str, share: float | None) -> None:
        signal.signal(signal.SIGINT, answer if name == step else usual)
        report(name, share)

    try:
        yield watch
    finally:
        signal.signal(signal.SIGINT, usual)


@contextlib.contextmanager
def progress() -> Iterator[Callable[[str, float | None], None]]:
    """A bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda step, share: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (
        SpinnerColumn(),
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=1.001)
        yield lambda step, share: bar.update(task, description=printable(step), completed=share or 0)
