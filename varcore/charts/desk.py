"""A portfolio's record: its VaR against its limit, its P&L, and why the VaR moved."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varcore.charts import theme

_HEIGHT = 300
_MONEY = "%{y:,.0f}"
_MISSED = {"color": theme.ORANGE, "symbol": "x-thin", "size": 9}
_MISSED |= {"line": {"color": theme.ORANGE, "width": 2}}


def limit_chart(history: pd.DataFrame, measure: str, currency: str) -> go.Figure:
    """`measure` is the column that the limit is on."""
    name, dates = {"var": "VaR", "es": "ES"}[measure], theme.axis_values(history.index)
    figure = _figure(history, name, currency)
    values, replayed = history[measure], history["replayed"]
    if replayed.any():
        line = {"color": theme.faded(theme.VAR, 0.6), "width": 1.4, "dash": "dot"}
        theme.add_line(figure, dates, values.where(replayed), f"{name}, replayed", line, _MONEY)
    few = {"mode": "lines+markers", "marker_size": 4} if (~replayed).sum() <= 90 else {}
    line = {"color": theme.VAR, "width": 2}
    theme.add_line(figure, dates, values.mask(replayed), f"{name}, reported", line, _MONEY, **few)
    limit = history["limit"].mask(history["missed"], history["limit"].ffill())
    if limit.notna().any():
        line = {"color": theme.GREY, "width": 1.6, "dash": "dash", "shape": "hv"}
        alone = (
            {"mode": "markers", "marker": _level_mark(theme.GREY, 14)} if limit.count() < 2 else {}
        )
        theme.add_line(figure, dates, limit, "Limit", line, _MONEY, **alone)
    if (over := (history["status"] == "breach").to_numpy()).any():
        mark = {"color": theme.RED, "symbol": "diamond", "size": 8}
        theme.add_marks(figure, dates[over], values[over], "Breach", mark)
    if (missed := history["missed"].to_numpy()).any():
        theme.add_marks(figure, dates[missed], values.ffill()[missed], "Missed", _MISSED)
    return figure.update_yaxes(rangemode="tozero")


def outcome_chart(history: pd.DataFrame, currency: str) -> go.Figure:
    """Each P&L beside the one-day VaR of the row before."""
    figure, dates = _figure(history, "P&L", currency), theme.axis_values(history.index)
    theme.add_bars(figure, dates, history["pnl"], "P&L", theme.RETURNS, _MONEY)
    line = {"color": theme.VAR, "width": 1.6, "shape": "hvh"}
    theme.add_line(figure, dates, -history["one_day_var"].shift(), "One-day VaR", line, _MONEY)
    if (hits := history["violation"].fillna(False).to_numpy(bool)).any():
        mark = theme.VIOLATION_MARK
        theme.add_marks(figure, dates[hits], history["pnl"][hits], "Violation", mark)
    return figure


def waterfall(start: float, parts: Mapping[str, float], currency: str) -> go.Figure:
    """The two totals are marks and not bars, so the axis need not start at zero."""
    figure = theme.new_figure("", _titled("VaR", currency), height=_HEIGHT)
    changes = np.array(list(parts.values()))
    levels = start + np.concatenate([[0.0], changes.cumsum()])
    names = ["Before", *parts, "After"]
    steps = {"color": theme.faded(theme.GREY, 0.7), "width": 1, "dash": "dot", "shape": "hv"}
    theme.add_line(figure, names, [*levels, levels[-1]], "", steps)
    figure.add_bar(
        x=list(parts),
        y=changes,
        base=levels[:-1],
        width=0.55,
        marker_color=[theme.ORANGE if change > 0 else theme.BLUE for change in changes],
        text=[f"{change:+,.0f}" if round(change) else "0" for change in changes],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
    ends = [levels[0], levels[-1]]
    theme.add_line(
        figure,
        ["Before", "After"],
        ends,
        "",
        None,
        mode="markers+text",
        marker={"color": theme.GREY, "symbol": "diamond", "size": 13},
        cliponaxis=False,
        text=[f"{level:,.0f}" for level in ends],
        textposition="top center",
    )
    room = 0.25 * (np.ptp(levels) or abs(start) / 10 or 1.0)
    figure.update_yaxes(range=[levels.min() - room, levels.max() + room], tickformat=",.6~r")
    return figure.update_layout(showlegend=False, margin_t=12)


def _figure(history: pd.DataFrame, what: str, currency: str) -> go.Figure:
    figure = theme.new_figure("", _titled(what, currency), height=_HEIGHT)
    figure.update_xaxes(type="date", hoverformat="%Y-%m-%d")
    if len(history) < 10:
        figure.update_xaxes(dtick=86_400_000, tickformat="%b %d")
    return figure.update_layout(hovermode="x unified", showlegend=True)


def _titled(what: str, currency: str) -> str:
    return f"{what} ({theme.plain(currency) or 'money'})"


def _level_mark(colour: str, size: int) -> dict[str, object]:
    return {"symbol": "line-ew", "size": size, "line": {"color": colour, "width": 2}}
