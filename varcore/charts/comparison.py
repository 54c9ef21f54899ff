"""Several methods side by side."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varcore.charts import theme
from varcore.forecasting.results import Backtest
from varcore.methods.naming import method_name
from varcore.presentation.formats import horizon_text
from varcore.presentation.scale import Scale
from varcore.validation.tests.wording import about

_HUES = tuple(colour for colour in theme.SERIES if colour != theme.RETURNS)


def overlay_chart(runs: Mapping[str, Backtest], shown: Sequence[str]) -> go.Figure:
    """Every method's VaR under the same outcomes. Those not `shown` wait in the legend."""
    first = next(iter(runs.values()))
    scale, dates = Scale.of(first), theme.axis_values(first.forecasts["target"])
    span = horizon_text(first.horizon, first.run.subject.frequency)
    figure = theme.new_figure(
        theme.time_title(first.forecasts.index),
        f"{span} outcome and VaR (% of {scale.base})",
        height=480,
    )

    def add(name: str, values: pd.Series, line: dict[str, object], visible: bool = True) -> None:
        y = 100 * scale.share(values)
        label = theme.plain(method_name(name))
        theme.add_line(
            figure,
            dates,
            y,
            label,
            line,
            "%{y:.2f}%",
            visible=visible or "legendonly",
            zorder=int(name == shown[0]),
        )

    add("Outcome", first.forecasts["realized"], {"color": theme.RETURNS, "width": 0.8})
    for place, name in enumerate(dict.fromkeys([*shown, *runs])):
        lap, hue = divmod(place, len(_HUES))
        line = {"color": _HUES[hue], "width": 1.6, "dash": theme.DASHES[lap % len(theme.DASHES)]}
        add(name, -runs[name].forecasts["var"], line, name in shown)
    return figure.update_layout(hovermode="x unified", yaxis_ticksuffix="%")


def grid_chart(cells: pd.DataFrame, x_title: str) -> go.Figure:
    """Violations against expected for each method and setting, from `grid_cells`."""
    methods, settings = cells["method"].unique(), cells["setting"].unique()
    # Half a violation on each side keeps the ratio of an empty count finite.
    ratio = np.log2((cells["violations"].astype(float) + 0.5) / (cells["expected"] + 0.5))

    def arranged(values: Sequence[object]) -> np.ndarray:
        return np.asarray(values).reshape(len(settings), len(methods)).T

    heatmap = go.Heatmap(
        x=list(settings),
        y=[theme.plain(method_name(name)) for name in methods],
        z=arranged(ratio.fillna(0.0)),
        zmin=-2,
        zmax=2,
        colorscale=[
            (0, theme.faded(theme.BLUE, 0.6)),
            (0.5, theme.faded(theme.GREY, 0.08)),
            (1, theme.faded(theme.RED, 0.6)),
        ],
        colorbar={
            "title": {"text": "Violations over expected", "side": "right"},
            "tickvals": [-2, -1, 0, 1, 2],
            "ticktext": ["1/4", "1/2", "1", "2", "4"],
            "thickness": 12,
        },
        xgap=3,
        ygap=3,
        hovertext=arranged(["<br>".join(textwrap.wrap(theme.plain(n), 50)) for n in cells["note"]]),
        hovertemplate="%{y}, %{x}<br>%{hovertext}<extra></extra>",
    )
    figure = theme.new_figure(x_title, height=110 + 38 * len(methods)).add_trace(heatmap)
    # Unlike a heat map's own labels, a text trace takes the page's colour in both themes.
    figure.add_scatter(
        x=cells["setting"],
        y=[theme.plain(method_name(name)) for name in cells["method"]],
        text=[_cell_text(cell) for _, cell in cells.iterrows()],
        mode="text",
        textfont_size=15,
        name="Violations",
        hoverinfo="skip",
    )
    axis = {"type": "category", "showgrid": False, "fixedrange": True}
    figure.update_xaxes(axis, side="top", range=(-0.5, len(settings) - 0.5))
    return figure.update_yaxes(axis, range=(len(methods) - 0.5, -0.5))


def _cell_text(cell: pd.Series) -> str:
    if pd.isna(cell["violations"]):
        return "not run"
    mark = "\N{CHECK MARK}" if cell["holds"] else "\N{BALLOT X}"
    text = f"{mark} {cell['violations']:,.0f} / {about(cell['expected'])}"
    return f"<b>{text} \N{BLACK STAR}</b>" if cell["lowest_loss"] else text
