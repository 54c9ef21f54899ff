"""The main chart: outcomes against the VaR that was forecast for them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varcore.charts import theme
from varcore.forecasting.results import Backtest
from varcore.limits import DEFAULT_POSITION
from varcore.presentation.daily import beyond_upper, daily_figures
from varcore.presentation.formats import horizon_text, level_text, money, percent
from varcore.presentation.scale import Scale

_OTHER_LEVELS = (theme.ORANGE, theme.GREEN, theme.SKY, theme.OLIVE)


def bands_chart(
    run: Backtest,
    *,
    position: float = DEFAULT_POSITION,
    currency: str = "",
    others: Sequence[Backtest] = (),
    es: bool = True,
    upper: bool = False,
    in_money: bool = False,
) -> go.Figure:
    """Each outcome on the date it became known, with losses below zero.

    `others` are the same backtest at other levels. Violations are marked for `run` alone.
    """
    scale, table = Scale.of(run, position), daily_figures(run, position)
    dates = theme.axis_values(table["target"])
    in_money = in_money or not scale.has_base
    unit = theme.plain(currency or "money") if in_money else f"% of {scale.base}"
    span = horizon_text(run.horizon, run.run.subject.frequency)
    outcome = "worst point" if run.run.method.worst_point else "gain or loss"
    traces = []
    value = "%{y:,.0f}" if in_money else "%{y:.2f}%"

    def drawn(outcomes: pd.Series) -> np.ndarray:
        return scale.money(outcomes) if in_money else 100 * scale.share(outcomes)

    def add_line(name: str, values: pd.Series, line: dict[str, object], **more: object) -> None:
        traces.append(theme.line_trace(dates, drawn(values), name, line, value, **more))

    level, band = level_text(run.level), {"color": theme.VAR, "width": 1.8}
    shade = {"fill": "tozeroy", "fillcolor": theme.faded(theme.VAR, 0.1)}
    add_line("Outcome", table["realized"], {"color": theme.RETURNS, "width": 0.9})
    add_line(f"VaR {level}", -table["var"], band, **shade)
    for place, other in enumerate(others):
        lap, colour = divmod(place, len(_OTHER_LEVELS))
        line = {"color": _OTHER_LEVELS[colour], "width": 1.2, "dash": theme.DASHES[lap % 2]}
        add_line(f"VaR {level_text(other.level)}", -other.forecasts["var"], line)
    if es:
        add_line(f"ES {level}", -table["es"], {"color": theme.ES, "width": 1.2, "dash": "dot"})
    heights = drawn(table["realized"])
    if upper:
        add_line(f"Upper band {level}", run.upper, band | {"width": 1.2}, **shade)
        gains = beyond_upper(run).to_numpy()
        mark = {"color": theme.GREEN, "symbol": "circle-open", "size": 8, "line": {"width": 1.6}}
        name = "Gains beyond the band"
        traces.append(theme.marks_trace(dates[gains], heights[gains], name, mark))
    hits = table["violation"].to_numpy()
    hover = "<b>Violation</b><br>%{text}<extra></extra>"
    more = {"cliponaxis": False, "text": _violation_texts(table, hits, currency)}
    mark = theme.VIOLATION_MARK
    traces.append(theme.marks_trace(dates[hits], heights[hits], "Violations", mark, hover, **more))
    xaxis = {"title": {"text": theme.time_title(table.index)}, **theme.date_hover(dates)}
    return theme.unchecked_figure(
        traces,
        xaxis | ({"range": dates[[0, -1]].tolist()} if len(dates) > 1 else {}),
        {"title": {"text": f"{span} {outcome} ({unit})"}, "ticksuffix": "" if in_money else "%"},
        height=410,
        hovermode="x unified",
        hoverdistance=1,  # a marker joins the hover box only on its own date
    )


def _violation_texts(table: pd.DataFrame, hits: np.ndarray, currency: str) -> list[str]:
    code = theme.plain(currency)

    def lines(label: str, name: str, sign: int = 1) -> list[str]:
        shares, sums = (sign * table[f"{name}_{u}"].to_numpy()[hits] for u in ("share", "money"))
        pairs = zip(shares.tolist(), sums.tolist(), strict=True)
        return [f"{label} {percent(share)} ({money(amount, code)})" for share, amount in pairs]

    parts = lines("Loss", "realized", -1), lines("VaR", "var"), lines("Excess", "excess")
    return list(map("<br>".join, zip(*parts, strict=True)))
