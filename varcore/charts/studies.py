"""A study's counts of violations, beside the paper's and a correct model's."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from varcore.charts import theme


def counts_chart(frame: pd.DataFrame, names: Sequence[str]) -> go.Figure:
    """A row per name, from the columns violations, low, high and, if any, paper_violations."""
    figure = theme.new_figure("Violations", height=130 + 27 * len(frame))
    figure.add_bar(
        y=names,
        base=frame["low"],
        x=frame["high"] - frame["low"],
        customdata=frame[["low", "high"]],
        orientation="h",
        name="A correct model's range",
        marker={"color": theme.faded(theme.GREY, 0.28), "line_width": 0},
        hovertemplate="%{customdata[0]} to %{customdata[1]}",
    )
    marks = {
        "violations": ("This run", {"color": theme.BLUE, "size": 11}),
        "paper_violations": (
            "The paper",
            {"color": theme.ORANGE, "size": 14, "symbol": "diamond-open", "line_width": 2},
        ),
    }
    for key, (name, marker) in marks.items():
        if key in frame:
            theme.add_marks(figure, frame[key], names, name, marker, "%{x}", cliponaxis=False)
    figure.update_yaxes(range=[len(frame) - 0.5, -0.5], dtick=1, ticklabelstandoff=10)
    figure.update_xaxes(rangemode="tozero", showgrid=True)
    return figure.update_layout(hovermode="y unified", bargap=0.35)
