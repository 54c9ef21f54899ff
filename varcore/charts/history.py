"""One asset's prices and returns, with its quality flags and its largest moves."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varcore.charts import theme
from varcore.data.description import largest_moves
from varcore.data.prices import Prices
from varcore.data.quality import Flag

Trace = dict[str, Any]

_LOWER = {"yaxis": "y2"}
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
# For the usual labels. Plotly draws everything again when it must widen a margin.
_ROOM = {"l": 78, "r": 8, "t": 44, "b": 62}


def history_chart(prices: Prices) -> go.Figure:
    close, returns = prices.single().close.iloc[:, 0], prices.log_returns()
    level = _LEVELS[prices.moves.get(close.name, "")]
    change, form = ("Change", ",.4~r") if prices.moves else ("Log return", ".2%")
    moves = largest_moves(returns)
    traces = [
        _line(close, level, theme.BLUE, 1.5, "%{y:,.6~r}"),
        _line(returns, change, theme.RETURNS, 0.8, f"%{{y:{form}}}") | _LOWER,
        _moves(moves, close[moves.index], form),
        _moves(moves, moves, form) | _LOWER | {"showlegend": False},
    ]
    logarithmic = close.max() > 20 * close.min() and not prices.moves
    strips = 0
    for flag in prices.flags:
        if len(flag.dates) <= _MOST_MARKERS:
            nearest = close.index.searchsorted(flag.dates).clip(max=len(close) - 1)
            traces.append(_flag(flag, close.to_numpy()[nearest], {"size": 9}))
        else:
            strips += 1
            heights = np.full(len(flag.dates), _below(close, strips, logarithmic))
            traces.append(_flag(flag, heights, _STRIP))
    currency = prices.currencies.get(close.name)
    unit = ", ".join(filter(None, [currency, "log scale" if logarithmic else ""]))
    time: dict[str, Any] = {"title": {"text": theme.time_title(close.index)}, "anchor": "y2"}
    above = {
        "title": {"text": theme.plain(f"{level} ({unit})" if unit else level)},
        "type": "log" if logarithmic else "linear",
        "minorloglabels": "complete",
        "domain": [0.42, 1],
    }
    below: dict[str, Any] = {"title": {"text": f"{change} a {prices.period}"}, "domain": [0, 0.38]}
    below |= {} if prices.moves else {"tickformat": theme.PERCENT_TICKS}
    if close.index.dtype.kind == "M":
        time |= {"type": "date", "hoverformat": "%Y-%m-%d"}
    return theme.unchecked_figure(traces, time, above, yaxis2=below, height=560, margin=_ROOM)


def _line(series: pd.Series, name: str, colour: str, width: float, value: str) -> Trace:
    x = series.index.to_numpy()
    if x.dtype.kind == "M":  # as milliseconds, which a browser need not parse
        x = x.astype("datetime64[ms]").astype(np.float64)
    hover = f"%{{x}}<br>{name}: {value}<extra></extra>"
    style = {"color": colour, "width": width}
    return theme.line_trace(x, series.to_numpy(), name, style, hover, showlegend=False)


def _moves(moves: pd.Series, heights: pd.Series, form: str) -> Trace:
    return theme.marks_trace(
        theme.axis_values(moves.index),
        heights.to_numpy(),
        "Ten largest moves" if len(moves) == 10 else "Largest moves",
        {"color": theme.ORANGE, "symbol": "circle-open", "size": 11, "line": {"width": 2}},
        f"%{{x}}<br>Move no. %{{customdata[0]}}: %{{customdata[1]:{form}}}<extra></extra>",
        customdata=np.column_stack([np.arange(1, len(moves) + 1), moves]),
        legendgroup="moves",
    )


def _flag(flag: Flag, heights: np.ndarray, sizing: dict[str, int]) -> Trace:
    symbol, colour = _MARKS[flag.kind]
    return theme.marks_trace(
        theme.axis_values(flag.dates),
        heights,
        flag.title,
        {"color": colour, "symbol": symbol, **sizing},
        f"%{{x}}<br>{flag.title} %{{text}}<extra></extra>",
        text=[theme.plain(detail) for detail in flag.details] or "",
    )


def _below(close: pd.Series, strip: int, logarithmic: bool) -> float:
    low, high, step = close.min(), close.max(), 0.045 * strip
    return float(low * (low / high) ** step if logarithmic else low - step * (high - low))
