"""Draws documents as pages: single files that need no network."""

import importlib.util
import json
from pathlib import Path
from typing import Any

from retrofront.report.documents import Document, closing, first_screen
from retrofront.report.payload import payload
from retrofront.report.sections import chart
from retrofront.report.subject import Subject

ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = ("common.js", "front.js", "plan.js", "fit.js", "start.js")


def report_html(subject: Subject) -> str:
    return _render(
        "report.html",
        document=first_screen(subject),
        closing=closing(subject),
        chart_lead=chart.lead(subject),
        # With no "<" in it, the data cannot end its script element.
        data=json.dumps(payload(subject), separators=(",", ":")).replace("<", "\\u003c"),
        script="\n".join(map(_asset, _SCRIPTS)),
        plotly=_plotly_script(),
    )


def document_html(document: Document) -> str:
    return _render("document.html", document=document, script=_asset("fit.js"))


def _render(template: str, **values: Any) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset), autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    return environment.get_template(template).render(style=_asset("report.css"), **values)


def _asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def _plotly_script() -> str:
    """Read from the package's files, since importing it takes longer than the rest of the report."""
    spec = importlib.util.find_spec("plotly")
    path = Path(spec.origin or "" if spec else "").parent / "package_data" / "plotly.min.js"
    if path.is_file():
        return path.read_text(encoding="utf-8")
    from plotly.offline import get_plotlyjs

    return str(get_plotlyjs())
