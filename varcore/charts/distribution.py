"""The shape and the memory of a series: a histogram against the normal, and autocorrelations."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varcore.charts import theme
from varcore.data.description import Autocorrelations


def histogram_chart(
    returns: pd.Series, *, log_scale: bool = False, changes: bool = False
) -> go.Figure:
    """Counts, against those of a normal with the same mean and deviation."""
    values = returns.to_numpy()
    counts, edges = np.histogram(values, int(np.clip(1.5 * np.sqrt(len(values)), 5, 120)))
    width, deviation = edges[1] - edges[0], values.std(ddof=1)
    grid = np.linspace(edges[0], edges[-1], 400)
    density = np.exp(-0.5 * ((grid - values.mean()) / deviation) ** 2) / np.sqrt(2 * np.pi)
    name, near = ("Change", "%{x:,.4~r}") if changes else ("Log return", "%{x:.2%}")
    figure = theme.new_figure(name, "Count (log scale)" if log_scale else "Count")
    hover = "Near " + near + ": %{y:,}<extra></extra>"
    fill = theme.faded(theme.BLUE, 0.7)
    theme.add_bars(figure, edges[:-1] + width / 2, counts, "Observed", fill, hover, width=width)
    hover = "A normal expects %{y:,.1f} near " + near + "<extra></extra>"
    y = len(values) * width * density / deviation
    theme.add_line(figure, grid, y, "Normal", {"color": theme.ORANGE, "width": 2}, hover)
    if log_scale:
        figure.update_yaxes(type="log", range=np.log10([0.5, 1.5 * counts.max()]), dtick=1)
    return figure.update_xaxes(tickformat=None if changes else theme.PERCENT_TICKS)


def acf_chart(
    found: Autocorrelations,
    squares: Autocorrelations | None = None,
    *,
    name: str = "Returns",
    period: str = "day",
) -> go.Figure:
    figure = theme.new_figure(f"Lag ({period}s)", "Autocorrelation")
    lags = np.arange(1, len(found.values) + 1)
    ends = [0.4, len(lags) + 0.6]
    y = [found.band, found.band, -found.band, -found.band]
    fill = theme.faded(theme.GREY, 0.25)
    x = [*ends, *ends[::-1]]
    theme.add_area(figure, x, y, "95% band of chance", fill, legendrank=2000, zorder=-1)
    drawn = ((name, found, theme.BLUE), (f"Squared {name.lower()}", squares, theme.ORANGE))
    for label, series, colour in drawn:
        if series is not None:
            hover = "Lag %{x}: %{y:.3f}"
            theme.add_bars(figure, lags, series.values, theme.plain(label), colour, hover)
    return figure.update_layout(barmode="group", legend_traceorder="normal")
