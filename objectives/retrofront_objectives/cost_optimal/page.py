"""The cost-optimal curves as one page that needs no network."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

_STYLE = (
    "body{font:16px/1.5 system-ui,sans-serif;color:#1c2733;max-width:60rem;margin:auto;padding:1rem}"
    "p{white-space:pre-line;overflow-wrap:anywhere}div{overflow-x:auto}table{border-collapse:collapse}"
    "td,th{padding:.2rem .6rem;text-align:right;border-bottom:1px solid #d8dee4}"
)


def page(data: Mapping[str, Any], rows: Sequence[Mapping[str, Any]], notes: Sequence[str]) -> str:
    title = html.escape(f"{data['study']}: cost-optimal levels")
    parts = [f"<!doctype html><html lang=en><meta charset=utf-8><title>{title}</title><style>{_STYLE}</style>"]
    parts.append(f"<meta name=viewport content='width=device-width'><h1>{title}</h1>")
    for number, view in enumerate(dict.fromkeys(case["view"] for case in data["cases"])):
        chart = _chart([case for case in data["cases"] if case["view"] == view], data["currency"] or "money")
        parts += [f"<h2>The {view} view</h2>", chart.to_html(full_html=False, include_plotlyjs=not number, div_id=view)]
    lines = [_row("th", list(rows[0])), *(_row("td", list(row.values())) for row in rows)]
    parts.append(f"<h2>All cases</h2><div><table>{''.join(lines)}</table></div>")
    return "\n".join([*parts, *(f"<p>{html.escape(note)}</p>" for note in notes)])


def _row(tag: str, cells: Sequence[Any]) -> str:
    texts = (html.escape(cell) if isinstance(cell, str) else f"{cell:,.0f}" for cell in cells)
    return f"<tr>{''.join(f'<{tag}>{text}</{tag}>' for text in texts)}</tr>"


def _chart(cases: Sequence[Mapping[str, Any]], currency: str) -> Any:
    import plotly.graph_objects as go

    def trace(plans: Sequence[Mapping[str, Any]], name: str, **style: Any) -> Any:
        x, y = ([plan[key] for plan in plans] for key in ("primary_energy_per_m2", "global_cost_per_m2"))
        return go.Scatter(x=x, y=y, name=html.escape(name, quote=False), **style)

    traces = [
        trace(
            case["plans"],
            f"{case['discount_rate'] * 100:g} %, prices {case['prices']}",
            mode="lines",
            line_width=1.5 if at else 4,
        )
        for at, case in enumerate(cases)
    ]
    best = [case["plans"][case["cost_optimal"]] for case in cases]
    traces.append(
        trace(best, "Cost-optimal", mode="markers", marker={"symbol": "star", "size": 13, "color": "#1c2733"})
    )
    square = {"symbol": "square-open", "size": 13, "color": "#1c2733"}
    traces.append(trace([cases[0]["maintenance_alone"]], "Maintenance alone", mode="markers", marker=square))
    return go.Figure(traces).update_layout(
        xaxis_title="Primary energy (kWh/m² a year)",
        yaxis_title=html.escape(f"Global cost ({currency}/m²)", quote=False),
        template="plotly_white",
        height=520,
        margin={"t": 10, "r": 10},
        legend={"orientation": "h", "y": -0.2},
    )
