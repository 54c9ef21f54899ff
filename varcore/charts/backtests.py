"""Where a track record departs from what a correct model would show."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varcore.charts import theme
from varcore.presentation.formats import date_text, level_text
from varcore.validation import breakdown
from varcore.validation.tests.traffic_light import BASEL_DAYS, traffic_light
from varcore.validation.track_record import TrackRecord

_HEIGHT = 340
_EXPECTED = {"color": theme.GREY, "width": 1.2, "dash": "dash"}


def _add_range(figure: go.Figure, x: np.ndarray, band: pd.DataFrame) -> None:
    """The expected values inside the range that holds a correct model 95% of the time."""
    y = np.concatenate([band["high"], band["low"].to_numpy()[::-1]])
    label = "95% range of a correct model"
    theme.add_area(figure, np.concatenate([x, x[::-1]]), y, label, theme.faded(theme.GREY, 0.22))
    figure.add_scatter(
        x=x, y=band["expected"], name="Expected", mode="lines", line=_EXPECTED, hoverinfo="skip"
    )


def _add_steps(figure: go.Figure, counts: pd.Series) -> None:
    moved = counts.diff().ne(0).to_numpy(copy=True)
    moved[-1] = True
    line = {"color": theme.BLUE, "width": 2.2, "shape": "hv"}
    x = theme.axis_values(counts.index[moved])
    hover = "%{x}: %{y} violations<extra></extra>"
    theme.add_line(
        figure,
        x,
        counts[moved],
        "Violations",
        line,
        hover,
        mode="lines" if len(counts) > 1 else "markers",
    )
    if isinstance(counts.index, pd.DatetimeIndex):
        figure.update_xaxes(hoverformat="%Y-%m-%d")


def running_count_chart(record: TrackRecord) -> go.Figure:
    figure = theme.new_figure(theme.time_title(record.dates), "Violations so far", height=_HEIGHT)
    band = breakdown.running_band(record)
    _add_range(figure, theme.axis_values(band.index), band)
    _add_steps(figure, breakdown.running_count(record))
    return figure.update_layout(legend_traceorder="reversed")


def rolling_light_chart(record: TrackRecord) -> go.Figure:
    """Needs at least 250 forecasts."""
    counts, light = breakdown.rolling_count(record), traffic_light(record, BASEL_DAYS)
    figure = theme.new_figure(
        theme.time_title(record.dates), f"Violations in the last {BASEL_DAYS}", height=_HEIGHT
    )
    _add_steps(figure, counts)
    top = 1.2 * max(counts.max(), light.red_from) + 1
    edges = (-0.5, light.amber_from - 0.5, light.red_from - 0.5, top)
    zones = zip(("green", "amber", "red"), edges, edges[1:], strict=False)
    for name, low, high in zones:
        figure.add_hrect(
            low,
            high,
            fillcolor=theme.faded(theme.ZONES[name], 0.16),
            line_width=0,
            layer="below",
            label={
                "text": name.capitalize(),
                "textposition": "bottom left" if low < 0 else "top left",
                "padding": 4,
            },
        )
    return figure.update_yaxes(range=(edges[0], top), showgrid=False, zeroline=False)


def pit_chart(record: TrackRecord) -> go.Figure:
    bins = breakdown.pit_histogram(record)
    figure = theme.new_figure(
        "Forecast chance of a worse outcome (losses on the left)", "Outcomes", height=_HEIGHT
    )
    hover = "%{y} outcomes<extra></extra>"
    fill = theme.faded(theme.BLUE, 0.8)
    theme.add_bars(figure, bins.index, bins["count"], "Outcomes", fill, hover)
    # Every bin has the same range, so their simulation errors are averaged away.
    _add_range(figure, np.array([0.0, 1.0]), pd.DataFrame([bins.mean()] * 2))
    return figure.update_layout(bargap=0.08, xaxis={"tickformat": ".0%", "range": (0, 1)})


def tail_qq_chart(record: TrackRecord) -> go.Figure:
    tail = breakdown.tail_quantiles(record)
    figure = theme.new_figure(
        "Expected (standard deviations)", "Observed (standard deviations)", height=_HEIGHT
    )
    _add_range(figure, tail["expected"].to_numpy(), tail)
    hover = "%{text}: a %{customdata:.2g}% event by its forecast<extra></extra>"
    mark = {"color": theme.BLUE, "size": 6}
    x = tail["expected"]
    y = tail["observed"]
    theme.add_marks(
        figure,
        x,
        y,
        "Outcomes",
        mark,
        hover,
        text=[date_text(date) for date in tail.index],
        customdata=100 * tail["pit"],
    )
    return figure.update_layout(legend_traceorder="reversed")


def record_chart(record: TrackRecord) -> go.Figure:
    """P&L against VaR, in the record's own units."""
    dates, hits = theme.axis_values(record.dates), record.violated
    figure = theme.new_figure(
        theme.time_title(record.dates), "P&L (the file's units)", height=_HEIGHT
    )
    lines = {
        "P&L": (record.realized, {"color": theme.RETURNS, "width": 0.9}),
        f"VaR {level_text(record.level)}": (-record.var, {"color": theme.VAR, "width": 1.8}),
    }
    if record.es is not None:
        lines["ES"] = (-record.es, {"color": theme.ES, "width": 1.2, "dash": "dot"})
    for name, (values, line) in lines.items():
        figure.add_scatter(x=dates, y=values, name=name, mode="lines", line=line)
    theme.add_marks(figure, dates[hits], record.realized[hits], "Violations", theme.VIOLATION_MARK)
    return figure.update_layout(hovermode="x unified", yaxis_hoverformat=",.4~r")
