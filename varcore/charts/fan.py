"""The recent past, with VaR and ES fanning out over the horizon."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from varcore.charts import theme
from varcore.presentation.fan import Fan
from varcore.presentation.formats import level_text, periods, with_share


def fan_chart(fan: Fan) -> go.Figure:
    job, ahead = fan.job, fan.ahead
    dates, level = theme.axis_values(ahead["date"]), level_text(job.case.level)
    code = theme.plain(job.currency)
    value = "%{y:,.6~r}" if fan.in_prices else "%{y:,.0f}"

    def band(name: str, column: str, colour: str, dash: str, **more: Any) -> dict[str, Any]:
        after = [f"after {periods(horizon, job.frequency)}" for horizon in ahead.index]
        if column != "gain":
            losses = zip(after, ahead[f"{column}_share"], ahead[f"{column}_money"], strict=True)
            after = [f"{a}: a loss of {with_share(m, s, code)}" for a, s, m in losses]
        line = {"color": colour, "width": 1.8, "dash": dash}
        hover, y = f"{value} %{{text}}", ahead[column].to_numpy()
        return theme.line_trace(dates, y, name, line, hover, text=["now", *after[1:]], **more)

    def shaded(colour: str) -> dict[str, Any]:
        return {"fill": "tonexty", "fillcolor": theme.faded(colour, 0.13)}

    what = "Price" if fan.in_prices else "Today's positions"
    x, line = theme.axis_values(fan.past.index), {"color": theme.RETURNS, "width": 1.8}
    traces = [theme.line_trace(x, fan.past.to_numpy(), what, line, value)]
    has_gain = "gain" in ahead
    if has_gain:
        traces.append(band("A gain as rare", "gain", theme.GREEN, "dash"))
    traces.append(
        band(f"VaR {level}", "var", theme.VAR, "solid", **(shaded(theme.VAR) if has_gain else {}))
    )
    traces.append(band(f"ES {level}", "es", theme.ES, "dot", **shaded(theme.ES)))
    own = ahead.index == job.case.horizon
    mark = {"color": theme.VAR, "size": 9}
    name = f"The figure above ({periods(job.case.horizon, job.frequency)})"
    traces.append(theme.marks_trace(dates[own], ahead["var"].to_numpy()[own], name, mark))
    xaxis = {"title": {"text": theme.time_title(fan.past.index)}, **theme.date_hover(dates)}
    rests = (
        dates.dtype.kind == "U"
        and job.frequency == "daily"
        and np.is_busday(x.astype("M8[D]")).all()
    )
    title = "Price" if fan.in_prices else "Value, against today's"
    return theme.unchecked_figure(
        traces,
        xaxis | ({"rangebreaks": [{"bounds": ["sat", "mon"]}]} if rests else {}),
        {"title": {"text": f"{title} ({code})" if code else title}, "tickformat": ",~r"},
        height=410,
        hovermode="x unified",
        hoverdistance=1,
    )
