"""Builds report.html: one file that needs no network."""

import importlib.util
import json
from importlib.resources import files
from pathlib import Path

from retrofront.report.cards import cards, today
from retrofront.report.payload import payload
from retrofront.results.record import Record
from retrofront.results.wording import effort

_SCRIPTS = ("common.js", "front.js", "plan.js", "order.js", "start.js")


def report_html(result: Record) -> str:
    import jinja2

    def asset(name: str) -> str:
        return files(__package__).joinpath("assets", name).read_text(encoding="utf-8")

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    return environment.from_string(asset("report.html")).render(
        result=result,
        today=list(today(result)),
        cards=cards(result),
        effort=effort(result),
        # With no "<" in it, the data cannot end its script element.
        data=json.dumps(payload(result), separators=(",", ":")).replace("<", "\\u003c"),
        style=asset("report.css"),
        script="\n".join(map(asset, _SCRIPTS)),
        plotly=_plotly_script(),
    )


def _plotly_script() -> str:
    """Read from the package's files, since importing it takes longer than the rest of the report."""
    spec = importlib.util.find_spec("plotly")
    path = Path(spec.origin or "" if spec else "").parent / "package_data" / "plotly.min.js"
    if path.is_file():
        return path.read_text(encoding="utf-8")
    from plotly.offline import get_plotlyjs

    return str(get_plotlyjs())
