"""A result in a notebook."""

import html
from typing import Any

from retrofront.errors import RetrofrontError, suggestion
from retrofront.results.highlights import handful
from retrofront.results.record import Column, Record
from retrofront.results.table import plan_table
from retrofront.results.wording import shown, work


def frame(result: Record) -> Any:
    import pandas as pd

    header, rows = plan_table(result)
    table = pd.DataFrame(rows, columns=header).set_index("plan")
    return table.astype({column.name: float for column in result.columns})


def figure(result: Record, x: str | None, y: str | None, colour: str | None) -> Any:
    import plotly.graph_objects as go

    columns = {column.name: column for column in result.columns}
    for name in (x, y, colour):
        if name is not None and name not in columns:
            raise RetrofrontError(f"The result has no figure '{name}'.{suggestion(name, columns)}")
    order = [*result.columns, *result.columns]
    across, up = columns.get(x or "", order[1]), columns.get(y or "", order[0])
    shade = columns.get(colour or "", result.objectives[2] if len(result.objectives) > 2 else None)

    def title(column: Column) -> str:
        return html.escape(f"{column.label} ({column.unit})", quote=False)

    def values(column: Column) -> list[float]:
        return [float("nan") if (value := plan[column.name]) is None else value for plan in result.plans]

    marker = {"color": values(shade), "colorscale": "Viridis", "colorbar": {"title": title(shade)}} if shade else {}
    texts = [
        f"Plan {n}: {html.escape(work(plan.choices, plan.years), quote=False)}".replace("; ", "<br>")
        for n, plan in enumerate(result.plans, 1)
    ]
    plans = go.Scatter(x=values(across), y=values(up), mode="markers", marker=marker, text=texts, name="Plans")
    today = go.Scatter(
        x=[result.baseline[across.name]],
        y=[result.baseline[up.name]],
        mode="markers",
        name="Today",
        marker={"symbol": "x", "size": 12},
    )
    layout = {
        "xaxis_title": title(across),
        "yaxis_title": title(up),
        "template": "plotly_white",
        "legend_orientation": "h",
    }
    return go.Figure([plans, today]).update_layout(layout)


def summary_html(result: Record) -> str:
    def row(tag: str, *cells: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    columns = result.objectives
    rows = [row("th", "", *(f"{c.name} ({c.unit})" for c in columns), "What to do")]
    rows.append(row("td", "Today", *(shown(result.baseline[c.name], c) for c in columns), ""))
    for at in handful(result):
        plan = result.plans[at]
        rows.append(
            row("td", f"plans[{at}]", *(shown(plan[c.name], c) for c in columns), work(plan.choices, plan.years))
        )
    caption = f"{result.study['name']}: {len(result.plans):,} plans. {result.proof.statement}"
    return f"<table><caption>{html.escape(caption)}</caption>{''.join(rows)}</table>"
