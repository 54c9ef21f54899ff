"""Volatility estimators over time, and the signature plot of realised variance."""

import pandas as pd
import plotly.graph_objects as go

from varcore.charts import theme
from varcore.methods.ranges.series import TITLES
from varcore.presentation.volatility import yearly_volatility

_VOLATILITY = "Volatility (% a year)"


def estimators_chart(variances: pd.DataFrame, frequency: str = "daily") -> go.Figure:
    """A line per column of variances."""
    figure, dates = (
        theme.new_figure(theme.time_title(variances.index), _VOLATILITY),
        variances.index,
    )
    for place, (name, values) in enumerate(yearly_volatility(variances, frequency).items()):
        line = theme.series_line(place, 1.3) | {
            "dash": theme.DASHES[2] if name == "garch" else theme.DASHES[0]
        }
        label = TITLES.get(str(name), str(name))
        theme.add_line(
            figure, theme.axis_values(dates), values.round(2).to_numpy(), label, line, "%{y:.1f}%"
        )
    figure.update_yaxes(rangemode="tozero")
    return figure.update_layout(hovermode="x unified", showlegend=True, height=420)


def signature_chart(signature: pd.DataFrame, interval: int, frequency: str = "daily") -> go.Figure:
    """Mean realised volatility by sampling interval, with the chosen one marked."""
    figure, minutes = (
        theme.new_figure("Interval (minutes)", _VOLATILITY),
        signature.index.to_numpy(),
    )
    margin = 2 * signature["error"].fillna(0)
    low, middle, high = (
        yearly_volatility((signature["variance"] + side * margin).clip(lower=0), frequency)
        for side in (-1, 0, 1)
    )
    x = [*minutes, *minutes[::-1]]
    theme.add_area(
        figure, x, [*high, *low.iloc[::-1]], "Two standard errors", theme.faded(theme.BLUE, 0.15)
    )
    hover = "%{x} min: %{y:.2f}%<extra></extra>"
    y = middle.to_numpy()
    theme.add_line(
        figure, minutes, y, "Realised", {"color": theme.BLUE}, hover, mode="lines+markers"
    )
    if interval in signature.index:
        mark = {"color": theme.RED, "symbol": "diamond", "size": 12}
        theme.add_marks(figure, [interval], [middle[interval]], "In use", mark, hover)
    # A range fitted to the line would make a flat one look rough.
    figure.update_yaxes(range=[0.8 * low.min(), 1.15 * high.max()])
    return figure.update_xaxes(type="log", tickvals=minutes)
