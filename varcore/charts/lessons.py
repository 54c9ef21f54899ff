"""The lessons' charts, with type and marks large enough for a projector."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from varcore.arrays import Bools, Floats
from varcore.charts import theme
from varcore.presentation.formats import percent

_HEIGHT, _TYPE, _LINE = 430, 17, 3.5
_BIN_PERCENT = 0.2


def tail_chart(gains: Floats, var: float, es: float) -> go.Figure:
    """A histogram with a bin edge at the VaR, so that the tail is coloured exactly."""
    bins, days = np.unique(np.floor(100 * (gains + var) / _BIN_PERCENT), return_counts=True)
    middles = (bins + 0.5) * _BIN_PERCENT - 100 * var
    figure = theme.new_figure("Daily gain or loss", "Days")
    for name, kept, colour in (
        ("Losses beyond the VaR", bins < 0, theme.VIOLATION),
        ("Other days", bins >= 0, theme.faded(theme.GREY, 0.7)),
    ):
        hover = "%{y} days near %{x:.1f}%<extra></extra>"
        theme.add_bars(figure, middles[kept], days[kept], name, colour, hover, width=_BIN_PERCENT)
    worst = 100 * gains[gains < -var]
    figure.add_scatter(
        x=worst,
        y=np.full(len(worst), -0.035 * days.max()),
        mode="markers",
        marker={"symbol": "line-ns", "size": 12, "line": {"color": theme.VIOLATION, "width": 1.5}},
        showlegend=False,
        hovertemplate="%{x:.2f}%<extra></extra>",
    )
    for name, loss, colour, dash, place in (
        ("VaR", var, theme.VAR, "solid", 0.95),
        ("ES", es, theme.ES, "dash", 0.75),
    ):
        line = {"color": colour, "width": 3, "dash": dash}
        ends = {"x0": -100 * loss, "x1": -100 * loss, "y0": 0, "y1": place + 0.04}
        figure.add_shape(type="line", yref="paper", line=line, opacity=1, **ends)
        figure.add_annotation(
            x=-100 * loss,
            y=place,
            yref="paper",
            xanchor="right",
            xshift=-4,
            showarrow=False,
            text=f"<b>{name} {percent(loss)}</b>",
            font={"color": colour, "size": _TYPE + 2},
        )
    return _large(figure.update_layout(barmode="overlay", xaxis_ticksuffix="%"))


def falls_chart(table: pd.DataFrame, size: float) -> go.Figure:
    figure = theme.new_figure(
        "Size of the fall (standard deviations)", "Days that fell further (log scale)"
    )
    _curve(figure, table["seen"], "What happened", theme.RED, "solid", size, "%{y:,.0f} days")
    normal = "A normal distribution"
    _curve(figure, table["normal"], normal, theme.BLUE, "dash", size, "%{y:,.3r} days")
    ticks = [1e3, 1, 1e-3, 1e-6]
    names = ["1,000", "1", "0.001", "0.000001"]
    figure.update_yaxes(type="log", tickvals=ticks, ticktext=names)
    return _large(_pointing_at(figure, size))


def wild_days_chart(returns: pd.Series, wild: Bools, name: str, shuffled: bool) -> go.Figure:
    dates, values = theme.axis_values(returns.index), 100 * returns.to_numpy()
    figure = theme.new_figure("Shuffled order (simulated)" if shuffled else "Date", "Daily return")
    line = {"color": theme.RETURNS, "width": 0.8}
    figure.add_scatter(x=dates, y=values, name="Every day", line=line, hoverinfo="skip")
    mark = {"color": theme.RED, "size": 7}
    theme.add_marks(figure, dates[wild], values[wild], name, mark, "%{y:.1f}%<extra></extra>")
    figure.update_xaxes(range=[dates[0], dates[-1]], showticklabels=not shuffled)
    return _large(figure.update_yaxes(ticksuffix="%"))


def scaling_chart(panels: Mapping[tuple[str, str], pd.DataFrame], horizon: int) -> go.Figure:
    """A panel per starting day, keyed by its mood and date."""
    figure = make_subplots(1, len(panels), shared_yaxes=True, horizontal_spacing=0.04)
    theme.styled(figure)
    for place, ((mood, day), table) in enumerate(panels.items(), 1):
        for rule, name, colour, dash in (
            ("simulate", "Simulated paths", theme.BLUE, "solid"),
            ("sqrt", "Square-root rule", theme.ORANGE, "dash"),
        ):
            _curve(figure, 100 * table[rule], name, colour, dash, horizon, "%{y:.1f}%")
            figure.data[-1].update(xaxis=f"x{place}", yaxis=f"y{place}", showlegend=place == 1)
        figure.update_xaxes(title_text=f"Days after the<br><b>{mood}</b> {day}", col=place)
    figure.update_yaxes(ticksuffix="%", rangemode="tozero")
    return _large(_pointing_at(figure.update_layout(yaxis_title_text="99% VaR"), horizon))


def rejections_chart(table: pd.DataFrame, expected: float) -> go.Figure:
    """Simulated backtests by their number of violations, and by which test rejects them."""
    figure = theme.new_figure("Violations in one backtest", "Simulated backtests")
    textbook, valid = table["textbook"], table["valid"]
    for name, kept, colour in (
        ("Passes both", ~textbook & ~valid, theme.BLUE),
        ("Fails the textbook test alone", textbook & ~valid, theme.ORANGE),
        ("Fails the valid test", valid, theme.PURPLE),
    ):
        hover = "%{y} backtests with %{x} violations<extra></extra>"
        y = table["backtests"][kept]
        theme.add_bars(figure, table.index[kept], y, name, colour, hover, width=1)
    figure.add_vline(
        expected,
        line={"color": theme.GREY, "dash": "dot", "width": 2},
        opacity=1,
        annotation={"text": f" {expected:.0f} expected", "font_size": _TYPE},
    )
    figure.update_yaxes(range=[0, 1.15 * table["backtests"].max()])
    # The same axis at every horizon, as far as it can be, lets the spread be seen to grow.
    figure.update_xaxes(range=[-1, max(120, table.index.max() + 1)])
    return _large(figure.update_layout(barmode="overlay"))


def mix_chart(table: pd.DataFrame, marked: int) -> go.Figure:
    figure = theme.new_figure("Share held in oil, the rest in the S&P 500", "One-day 99% VaR")
    value = "%{y:.2f}%"
    _curve(figure, 100 * table["added"], "The two VaRs added", theme.ORANGE, "dash", marked, value)
    _curve(figure, 100 * table["together"], "Held together", theme.BLUE, "solid", marked, value)
    figure.data[-1].update(fill="tonexty", fillcolor=theme.faded(theme.GREEN, 0.15))
    figure.update_xaxes(ticksuffix="%", range=[0, 100])
    figure.update_yaxes(ticksuffix="%", range=[0, 105 * table["added"].max()])
    return _large(_pointing_at(figure, marked))


def straddle_chart(lines: pd.DataFrame, past: pd.Series) -> go.Figure:
    """Both are indexed by the index's return."""
    figure = theme.new_figure("The day's change in the S&P 500", "Gain or loss (index points)")
    mark, hover = {"color": theme.faded(theme.RED, 0.55), "size": 6}, "%{y:.1f}"
    name = "Past days, with the VIX's move"
    theme.add_marks(figure, 100 * past.index, past, name, mark, f"{hover}<extra></extra>")
    for column, name, colour, dash in (
        ("delta", "By delta", theme.ORANGE, "dash"),
        ("price", "Revalued on the price", theme.BLUE, "solid"),
    ):
        line = {"color": colour, "width": _LINE, "dash": dash}
        theme.add_line(figure, 100 * lines.index, lines[column], name, line, hover)
    return _large(figure.update_xaxes(ticksuffix="%"))


def _curve(
    figure: go.Figure, values: pd.Series, name: str, colour: str, dash: str, at: float, hover: str
) -> None:
    """A line with one dot, at the chosen setting."""
    line = {"color": colour, "width": _LINE, "dash": dash}
    theme.add_line(
        figure,
        values.index,
        values,
        name,
        line,
        hover,
        mode="lines+markers",
        marker={"size": np.where(values.index == at, 16, 0), "opacity": 1, "line_width": 0},
    )


def _pointing_at(figure: go.Figure, x: float) -> go.Figure:
    figure.add_vline(x, line={"color": theme.GREY, "dash": "dot", "width": 1.5}, opacity=1)
    return figure.update_layout(hovermode="x unified")


def _large(figure: go.Figure) -> go.Figure:
    axis = {"tickfont_size": _TYPE - 1, "title_font_size": _TYPE}
    figure.update_layout(height=_HEIGHT, legend_font_size=_TYPE, legend_traceorder="normal")
    return figure.update_xaxes(axis).update_yaxes(axis)
