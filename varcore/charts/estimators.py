"""Volatility estimators over time, and the signature plot of realised variance."""

import pandas as pd
import plotly.graph_objects as go

from varcore.charts.theme import (
    BLUE,
    DASHES,
    RED,
    axis_values,
    faded,
    new_figure,
    series_line,
    time_title,
)
from varcore.methods.ranges.series import TITLES
from varcore.presentation.volatility import yearly_volatility

_VOLATILITY = "Volatility (% a year)"


def estimators_chart(variances: pd.DataFrame, frequency: str = "daily") -> go.Figure:
    """A line per column of variances."""
    figure, dates = new_figure(time_title(variances.index), _VOLATILITY), variances.index
    for place, (name, values) in enumerate(yearly_volatility(variances, frequency).items()):
        figure.add_scatter(
            x=axis_values(dates),
            y=values.round(2).to_numpy(),
            name=TITLES.get(str(name), str(name)),
            mode="lines",
            line=series_line(place, 1.3) | {"dash": DASHES[2] if name == "garch" else DASHES[0]},
            hovertemplate="%{y:.1f}%",
        )
    figure.update_yaxes(rangemode="tozero")
    return figure.update_layout(hovermode="x unified", showlegend=True, height=420)


def signature_chart(signature: pd.DataFrame, interval: int, frequency: str = "daily") -> go.Figure:
    """Mean realised volatility by sampling interval, with the chosen one marked."""
    figure, minutes = new_figure("Interval (minutes)", _VOLATILITY), signature.index.to_numpy()
    margin = 2 * signature["error"].fillna(0)
    low, middle, high = (
        yearly_volatility((signature["variance"] + side * margin).clip(lower=0), frequency)
        for side in (-1, 0, 1)
    )
    figure.add_scatter(
        x=[*minutes, *minutes[::-1]],
        y=[*high, *low.iloc[::-1]],
        name="Two standard errors",
        mode="none",
        fill="toself",
        fillcolor=faded(BLUE, 0.15),
        hoverinfo="skip",
    )
    hover = "%{x} min: %{y:.2f}%<extra></extra>"
    figure.add_scatter(
        x=minutes,
        y=middle.to_numpy(),
        name="Realised",
        mode="lines+markers",
        line={"color": BLUE},
        hovertemplate=hover,
    )
    if interval in signature.index:
        figure.add_scatter(
            x=[interval],
            y=[middle[interval]],
            name="In use",
            mode="markers",
            marker={"color": RED, "symbol": "diamond", "size": 12},
            hovertemplate=hover,
        )
    # A range fitted to the line would make a flat one look rough.
    figure.update_yaxes(range=[0.8 * low.min(), 1.15 * high.max()])
    return figure.update_xaxes(type="log", tickvals=minutes)
