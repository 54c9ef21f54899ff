"""One asset's prices and returns, with its quality flags and its largest moves."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from varcore.charts import theme
from varcore.data.description import largest_moves
from varcore.data.prices import Prices
from varcore.data.quality import Flag

_MARKS = {
    "unit": ("star", theme.RED),
    "split": ("hexagram", theme.PURPLE),
    "move": ("triangle-down", theme.RED),
    "non-positive": ("x", theme.RED),
    "duplicate": ("bowtie", theme.PURPLE),
    "unreadable": ("cross", theme.OLIVE),
    "unquoted": ("circle", theme.GREY),
    "gap": ("diamond", theme.GREEN),
    "stale": ("square", theme.PURPLE),
    "suspended": ("square", theme.RED),
    "filled weekends": ("triangle-up", theme.RED),
    "weekend": ("triangle-up", theme.OLIVE),
    "impossible": ("hourglass", theme.PURPLE),
    "no range": ("pentagon", theme.GREEN),
    "repeated open": ("triangle-right", theme.SKY),
}
_LEVELS = {"": "Price", "levels": "Level", "yields": "Yield in %", "pnl": "Running P&L"}
# A flag on more dates than this would bury the price, so it gets a strip below it.
_MOST_MARKERS = 40
_STRIP = {"size": 6, "maxdisplayed": 200}  # of those in view: thousands are slow to draw


def history_chart(prices: Prices) -> go.Figure:
    close, returns = prices.single().close.iloc[:, 0], prices.log_returns()
    figure = make_subplots(2, 1, shared_xaxes=True, row_heights=[0.6, 0.4], vertical_spacing=0.04)
    level = _LEVELS[prices.moves.get(close.name, "")]
    change, form = ("Change", ",.4~r") if prices.moves else ("Log return", ".2%")
    figure.add_trace(_line(close, level, theme.BLUE, 1.5, "%{y:,.6~r}"), 1, 1)
    figure.add_trace(_line(returns, change, theme.RETURNS, 0.8, f"%{{y:{form}}}"), 2, 1)
    moves = largest_moves(returns)
    for row, heights in ((1, close[moves.index]), (2, moves)):
        figure.add_trace(_moves(moves, heights, form, in_legend=row == 1), row, 1)
    logarithmic = close.max() > 20 * close.min() and not prices.moves
    strips = 0
    for flag in prices.flags:
        if len(flag.dates) <= _MOST_MARKERS:
            nearest = close.index.searchsorted(flag.dates).clip(max=len(close) - 1)
            figure.add_trace(_flag(flag, close.to_numpy()[nearest]), 1, 1)
        else:
            strips += 1
            heights = np.full(len(flag.dates), _below(close, strips, logarithmic))
            figure.add_trace(_flag(flag, heights, strip=True), 1, 1)
    currency = prices.currencies.get(close.name)
    unit = ", ".join(filter(None, [currency, "log scale" if logarithmic else ""]))
    figure.update_yaxes(
        title_text=theme.plain(f"{level} ({unit})" if unit else level),
        type="log" if logarithmic else "linear",
        minorloglabels="complete",
        row=1,
    )
    figure.update_xaxes(title_text=theme.time_title(prices.close.index) or None, row=2)
    ticks = None if prices.moves else theme.PERCENT_TICKS
    figure.update_yaxes(title_text=f"{change} a {prices.period}", tickformat=ticks, row=2)
    return theme.styled(figure, height=560)


def _line(series: pd.Series, name: str, colour: str, width: float, value: str) -> go.Scatter:
    return go.Scatter(
        x=theme.axis_values(series.index),
        y=series.to_numpy(),
        name=name,
        mode="lines",
        line={"color": colour, "width": width},
        showlegend=False,
        hovertemplate=f"%{{x}}<br>{name}: {value}<extra></extra>",
    )


def _moves(moves: pd.Series, heights: pd.Series, form: str, in_legend: bool) -> go.Scatter:
    return go.Scatter(
        x=theme.axis_values(moves.index),
        y=heights.to_numpy(),
        customdata=np.column_stack([np.arange(1, len(moves) + 1), moves]),
        name="Ten largest moves" if len(moves) == 10 else "Largest moves",
        legendgroup="moves",
        showlegend=in_legend,
        mode="markers",
        marker={"color": theme.ORANGE, "symbol": "circle-open", "size": 11, "line_width": 2},
        hovertemplate="%{x}<br>Move no. %{customdata[0]}: "
        f"%{{customdata[1]:{form}}}<extra></extra>",
    )


def _flag(flag: Flag, heights: np.ndarray, strip: bool = False) -> go.Scatter:
    symbol, colour = _MARKS[flag.kind]
    return go.Scatter(
        x=theme.axis_values(flag.dates),
        y=heights,
        text=[theme.plain(detail) for detail in flag.details] or "",
        name=flag.title,
        mode="markers",
        marker={"color": colour, "symbol": symbol, **(_STRIP if strip else {"size": 9})},
        hovertemplate=f"%{{x}}<br>{flag.title} %{{text}}<extra></extra>",
    )


def _below(close: pd.Series, strip: int, logarithmic: bool) -> float:
    low, high, step = close.min(), close.max(), 0.045 * strip
    return float(low * (low / high) ** step if logarithmic else low - step * (high - low))
