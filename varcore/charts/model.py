"""A fitted GARCH model: volatility, residuals, news impact, and risk by horizon."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varcore.charts import theme
from varcore.charts.distribution import acf_chart
from varcore.data.description import autocorrelations_with_squares
from varcore.methods.garch.result import GarchFit
from varcore.methods.garch.views import Outcomes, qq_points
from varcore.presentation.scale import LONG, Scale

_RULES = {
    "simulated": ("Simulation", theme.BLUE, "solid"),
    "sqrt": ("Square-root rule", theme.ORANGE, "dash"),
    "maxvar": ("MaxVaR (worst point)", theme.PURPLE, "dot"),
}


def volatility_chart(fit: GarchFit, period: str) -> go.Figure:
    figure = theme.new_figure(theme.time_title(fit.volatility.index), f"Volatility a {period}")
    dates = theme.axis_values(fit.volatility.index)
    sizes = (fit.residuals * fit.volatility).abs()
    for name, values, colour, width in (
        ("Size of the move", sizes, theme.faded(theme.GREY, 0.5), 0.8),
        ("Fitted volatility", fit.volatility, theme.BLUE, 1.8),
    ):
        theme.add_line(
            figure, dates, values.to_numpy(), name, {"color": colour, "width": width}, "%{y:.2%}"
        )
    figure.update_layout(hovermode="x unified")
    return figure.update_yaxes(tickformat=theme.PERCENT_TICKS, rangemode="tozero")


def residual_acf_chart(fit: GarchFit, period: str) -> go.Figure:
    return acf_chart(*autocorrelations_with_squares(fit.residuals), name="Residuals", period=period)


def qq_chart(fit: GarchFit) -> go.Figure:
    points = qq_points(fit)
    figure = theme.new_figure("Fitted distribution (deviations)", "Residual (deviations)")
    ends = points["model"].iloc[[0, -1]].to_numpy()
    figure.add_scatter(
        x=ends, y=ends, name="A perfect fit", mode="lines", line={"color": theme.GREY}
    )
    hover = "Expected %{x:.2f}, observed %{y:.2f}<extra></extra>"
    mark = {"color": theme.BLUE, "size": 5}
    return theme.add_marks(figure, points["model"], points["observed"], "Residuals", mark, hover)


def news_impact_chart(fit: GarchFit, period: str) -> go.Figure:
    figure = theme.new_figure(
        f"This {period}'s surprise (log return)", f"Next {period}'s volatility"
    )
    hover = "After %{x:.2%}: %{y:.2%}<extra></extra>"
    line = {"color": theme.BLUE, "width": 2.5}
    theme.add_line(figure, fit.news_impact.index, fit.news_impact.to_numpy(), "", line, hover)
    return figure.update_xaxes(tickformat=theme.PERCENT_TICKS).update_yaxes(
        tickformat=theme.PERCENT_TICKS, rangemode="tozero"
    )


def horizon_chart(
    by_horizon: pd.DataFrame, period: str, base: str, scale: Scale = LONG
) -> go.Figure:
    figure = theme.new_figure(f"Horizon ({period}s)", f"VaR (share of the {base})")
    horizons = by_horizon.index.to_numpy()
    low, high = (by_horizon["simulated"] + side * by_horizon["error"] for side in (-2, 2))
    # An explosive fit has errors so large that they would flatten the lines.
    low = low.clip(lower=min(0.0, 2 * by_horizon["simulated"].min()))
    y = scale.loss_share(np.concatenate([low, high[::-1]]))
    x = [*horizons, *horizons[::-1]]
    fill = theme.faded(theme.BLUE, 0.2)
    theme.add_area(figure, x, y, "Two simulation errors", fill, legendrank=2000)
    for rule, (name, colour, dash) in _RULES.items():
        line = {"color": colour, "dash": dash, "width": 2.2}
        theme.add_line(figure, horizons, scale.loss_share(by_horizon[rule]), name, line, "%{y:.2%}")
    figure.update_layout(hovermode="x unified", legend_traceorder="normal")
    return figure.update_yaxes(tickformat=theme.PERCENT_TICKS, rangemode="tozero")


def outcomes_chart(outcomes: Outcomes, period: str, horizon: int) -> go.Figure:
    figure = theme.new_figure(f"Log return over {horizon} {period}s", "Probability")
    middles, chances = outcomes.chances.index.to_numpy(), outcomes.chances
    hover = "Near %{x:.1%}: %{y:.2%}"
    name, colour, _ = _RULES["simulated"]
    theme.add_bars(figure, middles, chances["simulated"], name, theme.faded(colour, 0.6), hover)
    name, colour, dash = _RULES["sqrt"]
    line = {"color": colour, "dash": dash, "width": 2}
    figure.add_scatter(
        x=middles, y=chances["sqrt"], name=name, mode="lines", line=line, hovertemplate=hover
    )
    for rule, var in outcomes.var.items():
        _, colour, dash = _RULES[rule]
        figure.add_vline(
            -var,
            line={"color": colour, "dash": dash, "width": 2},
            annotation={"text": "VaR", "font_color": colour},
            annotation_position="top left" if var == max(outcomes.var.values()) else "top right",
        )
    figure.update_layout(bargap=0.05)
    return figure.update_xaxes(tickformat=theme.PERCENT_TICKS).update_yaxes(
        tickformat=theme.PERCENT_TICKS
    )
