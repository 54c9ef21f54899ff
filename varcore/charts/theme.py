"""Colours and layout shared by every chart.

The hues follow Okabe and Ito's colour-blind-safe set, at a lightness that shows on both white and
near-black. Backgrounds are clear and text takes the page's colour, so one figure suits both themes.
"""

import html
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

BLUE = "#2B83CB"
ORANGE = "#C98200"
GREEN = "#009E73"
RED = "#E0531F"
PURPLE = "#C26BA0"
SKY = "#1F9FC4"
OLIVE = "#9A9420"
GREY = "#8792A2"

SERIES = (BLUE, ORANGE, GREEN, PURPLE, RED, SKY, OLIVE, GREY)
DASHES = ("solid", "dash", "dot", "dashdot")
RETURNS, VAR, ES, VIOLATION = GREY, BLUE, PURPLE, RED
VIOLATION_MARK = {"color": VIOLATION, "symbol": "triangle-down", "size": 11}
# Ticks are round numbers, so spare decimals cost nothing; too few would repeat a label.
PERCENT_TICKS = ".6~%"
ZONES = {"green": GREEN, "amber": "#E0B000", "red": RED}


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


DIVERGING = ((0.0, BLUE), (0.5, faded(GREY, 0.08)), (1.0, RED))


_GRID = {"gridcolor": faded(GREY, 0.18), "zerolinecolor": faded(GREY, 0.45), "automargin": True}
_LAYOUT: dict[str, Any] = {
    "colorway": SERIES,
    "paper_bgcolor": "rgba(0,0,0,0)",
    "plot_bgcolor": "rgba(0,0,0,0)",
    "margin": {"l": 8, "r": 8, "t": 36, "b": 8},
    "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
    "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": GREY, "activecolor": BLUE},
    "hoverlabel": {"namelength": -1},
}


def series_line(index: int, width: float = 1.6) -> dict[str, Any]:
    """The line of the index-th of many series; the dash changes once the colours run out."""
    lap, place = divmod(index, len(SERIES))
    return {"color": SERIES[place], "dash": DASHES[lap % len(DASHES)], "width": width}


def plain(text: object) -> str:
    """A user's text, safe in Plotly names, titles and hover templates: no tag, formula or field."""
    return html.escape(str(text), quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def axis_values(index: pd.Index | pd.Series) -> np.ndarray:
    """Dates as short ISO strings, which halves a figure's size; anything else as it is."""
    values = index.to_numpy()
    return np.datetime_as_string(values, unit="D") if values.dtype.kind == "M" else values


def time_title(index: pd.Index | pd.Series) -> str:
    """Dates explain themselves; row numbers do not."""
    return "" if index.dtype.kind == "M" else "Observation"


def new_figure(x_title: str = "", y_title: str = "", *, height: int = 380) -> go.Figure:
    # Given at once, a layout takes a fraction of the time that updating one does.
    titles = {"xaxis": x_title, "yaxis": y_title}
    axes = {name: _GRID | ({"title": {"text": t}} if t else {}) for name, t in titles.items()}
    return go.Figure(layout=_LAYOUT | axes | {"height": height})


def styled(figure: go.Figure, *, height: int = 380) -> go.Figure:
    """Give any figure, such as one from `make_subplots`, the shared layout."""
    return figure.update_layout(_LAYOUT, height=height).update_xaxes(_GRID).update_yaxes(_GRID)


def unchecked_figure(
    traces: list[dict[str, Any]], xaxis: dict[str, Any], yaxis: dict[str, Any], **layout: Any
) -> go.Figure:
    """For charts that are drawn at every change of a setting: Plotly's checks take far longer than
    the figures do. Keys must be nested, as in its JSON, and a test must run the checks."""
    layout = _LAYOUT | {"xaxis": xaxis, "yaxis": yaxis} | layout
    layout |= {name: _GRID | axis for name, axis in layout.items() if name[1:5] == "axis"}
    layout["legend"] = layout["legend"] | {"traceorder": "normal"}
    layout["template"] = {"layout": {"colorway": SERIES}}  # the default is large, and copied twice
    return go.Figure({"data": traces, "layout": layout}, _validate=False)


def line_trace(
    x: Any, y: Any, name: str, style: Any, hover: str = "", **more: Any
) -> dict[str, Any]:
    trace = {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name}
    trace |= {"hovertemplate": hover} if hover else {"hoverinfo": "skip"}
    return trace | ({} if style is None else {"line": style}) | more


def marks_trace(
    x: Any, y: Any, name: str, marker: Any, hover: str = "", **more: Any
) -> dict[str, Any]:
    return line_trace(x, y, name, None, hover, mode="markers", marker=marker, **more)


def date_hover(dates: np.ndarray) -> dict[str, str]:
    return {"hoverformat": "%Y-%m-%d" if dates.dtype.kind == "U" else "d"}


def add_line(
    figure: go.Figure, x: Any, y: Any, name: str, line: Any, hover: str = "", **more: Any
) -> go.Figure:
    return figure.add_trace(line_trace(x, y, name, line, hover, **more))


def add_marks(
    figure: go.Figure, x: Any, y: Any, name: str, marker: Any, hover: str = "", **more: Any
) -> go.Figure:
    return add_line(figure, x, y, name, None, hover, mode="markers", marker=marker, **more)


def add_bars(
    figure: go.Figure, x: Any, y: Any, name: str, colour: str, hover: str, **more: Any
) -> go.Figure:
    marker = {"color": colour, "line_width": 0}
    return figure.add_bar(x=x, y=y, name=name, marker=marker, hovertemplate=hover, **more)


def add_area(figure: go.Figure, x: Any, y: Any, name: str, colour: str, **more: Any) -> go.Figure:
    return add_line(figure, x, y, name, None, mode="none", fill="toself", fillcolor=colour, **more)
