"""Charts of a portfolio's sensitivities, and of its P&L over past scenarios."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varcore.charts import theme
from varcore.forecasting.results import Forecast
from varcore.presentation.formats import money

_BINS = 60
# Solid and pale, so that one ink reads on every cell in either theme.
_TINTS, _INK = ((0.0, "#EE8F6B"), (0.5, "#EEF1F5"), (1.0, "#74B0E3")), "#17212E"


def heat_map_chart(grid: pd.DataFrame, underlying: str | None, currency: str) -> go.Figure:
    """From `Portfolio.heat_map`. Where volatility makes no difference, one row says all."""
    if not grid.diff().any(axis=None):
        grid = grid.loc[[grid.index[np.abs(grid.index).argmin()]]]
    reach = float(grid.abs().max(axis=None)) or 1.0
    moved = theme.plain(underlying) if underlying else "every price"
    figure = theme.new_figure(
        f"Change in {moved}",
        "Change in volatility (points)" if len(grid) > 1 else "",
        height=130 + 46 * len(grid),
    )
    form = ",.0f" if reach >= 1000 else ",.2f"
    figure.add_heatmap(
        z=grid.to_numpy(),
        x=[f"{100 * change:+g}%".replace("+0%", "0") for change in grid.columns],
        y=[f"{100 * change:+g}" if change else "0" for change in grid.index],
        zmin=-reach,
        zmax=reach,
        colorscale=_TINTS,
        textfont={"color": _INK},
        showscale=False,
        xgap=2,
        ygap=2,
        name="Gain or loss",
        texttemplate=f"%{{z:{form}}}",
        hovertemplate=f"Price %{{x}}, volatility %{{y}}: %{{z:{form}}}<extra></extra>",
    )
    title = {"text": f"Gain or loss ({_unit(currency)})", "font_size": 14, "x": 0, "xref": "paper"}
    axis = {"type": "category", "showgrid": False}
    figure.update_layout(title=title).update_xaxes(axis)
    return figure.update_yaxes(axis, showticklabels=len(grid) > 1)


def dv01_chart(dv01: pd.Series, currency: str) -> go.Figure:
    figure = theme.new_figure("Vertex", f"DV01 ({_unit(currency)})", height=320)
    names, hover = [theme.plain(name) for name in dv01.index], "%{x}: %{y:,.2f}<extra></extra>"
    theme.add_bars(figure, names, dv01.to_numpy(), "DV01", theme.BLUE, hover)
    return figure.update_xaxes(type="category")


def pnl_distribution_chart(pnl: pd.Series, forecast: Forecast, currency: str) -> go.Figure:
    """A bin ends at the VaR, so that the tail is coloured exactly."""
    var, es = forecast.var, forecast.es
    low, high = min(pnl.min(), -1.15 * es), pnl.max()
    width = float(high - low) / _BINS or 1.0
    bins, counts = np.unique(np.floor((pnl + var) / width), return_counts=True)
    middles, hover = (bins + 0.5) * width - var, "%{y:,} near %{x:,.0f}<extra></extra>"
    figure = theme.new_figure(f"Gain or loss ({_unit(currency)})", "Scenarios", height=340)
    for name, kept, colour in (
        ("Beyond the VaR", bins < 0, theme.VIOLATION),
        ("Past scenarios", bins >= 0, theme.faded(theme.GREY, 0.7)),
    ):
        theme.add_bars(figure, middles[kept], counts[kept], name, colour, hover, width=width)
    for name, loss, colour, dash in (
        ("VaR", var, theme.VAR, "solid"),
        ("ES", es, theme.ES, "dash"),
    ):
        line, label = {"color": colour, "width": 2.5, "dash": dash}, f"{name} {money(loss)}"
        theme.add_line(figure, [-loss, -loss], [0, counts.max()], label, line)
    edges = np.linspace(low, high, _BINS // 2 + 1)
    below = np.concatenate([forecast.run.distribution.cdf(np.array([edge])) for edge in edges])
    expected, line = len(pnl) * np.diff(below) / 2, {"color": theme.ORANGE, "shape": "spline"}
    theme.add_line(figure, edges[1:] - width, expected, "Today's forecast", line)
    figure.update_layout(barmode="overlay", legend_traceorder="normal")
    return figure.update_xaxes(tickformat=",")


def _unit(currency: str) -> str:
    return theme.plain(currency) or "money"
