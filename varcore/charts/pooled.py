"""From the VaR of ordinary times to today's, a step per group of inputs."""

import numpy as np
import plotly.graph_objects as go

from varcore.charts.theme import BLUE, GREEN, GREY, PERCENT_TICKS, RED, faded, new_figure
from varcore.presentation.pooled import TODAY, Explanation


def steps_chart(explanation: Explanation) -> go.Figure:
    shares = explanation.steps["share"]
    labels, values = [*shares.index, TODAY], np.append(shares, shares.sum())
    texts = explanation.table().iloc[:, 0].tolist()
    figure = new_figure(f"VaR (% of the {explanation.base})", height=90 + 36 * len(labels))
    figure.add_waterfall(
        orientation="h",
        y=labels,
        x=values,
        measure=["absolute", *["relative"] * (len(shares) - 1), "total"],
        text=texts,
        textposition="outside",
        cliponaxis=False,
        hovertemplate="%{y}: %{text}<extra></extra>",
        increasing={"marker_color": RED},
        decreasing={"marker_color": GREEN},
        totals={"marker_color": BLUE},
        connector={"line": {"color": faded(GREY, 0.6), "width": 1}},
    )
    figure.update_xaxes(tickformat=PERCENT_TICKS, range=[0, 1.2 * shares.cumsum().max()])
    return figure.update_yaxes(autorange="reversed", showgrid=False).update_layout(margin_t=8)
