"""A fitted GARCH model: volatility, residuals, news impact, and risk by horizon."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from varcore.charts import theme
from varcore.charts.distribution import acf_chart
from varcore.data.description import autocorrelations_with_squares
from varcore.methods.garch.result import GarchFit
from varcore.methods.garch.views import Outcomes, qq_points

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
        figure.add_scatter(
            x=dates,
            y=values.to_numpy(),
            name=name,
            mode="lines",
            line={"color": colour, "width": width},
            hovertemplate="%{y:.2%}",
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
    return figure.add_scatter(
        x=points["model"],
        y=points["observed"],
        name="Residuals",
        mode="markers",
        marker={"color": theme.BLUE, "size": 5},
        hovertemplate="Expected %{x:.2f}, observed %{y:.2f}<extra></extra>",
    )


def news_impact_chart(fit: GarchFit, period: str) -> go.Figure:
    figure = theme.new_figure(
        f"This {period}'s surprise (log return)", f"Next {period}'s volatility"
    )
    figure.add_scatter(
        x=fit.news_impact.index,
        y=fit.news_impact.to_numpy(),
        mode="lines",
        line={"color": theme.BLUE, "width": 2.5},
        hovertemplate="After %{x:.2%}: %{y:.2%}<extra></extra>",
    )
    return figure.update_xaxes(tickformat=theme.PERCENT_TICKS).update_yaxes(
        tickformat=theme.PERCENT_TICKS, rangemode="tozero"
    )


def horizon_chart(by_horizon: pd.DataFrame, period: str, base: str) -> go.Figure:
    figure = theme.new_figure(f"Horizon ({period}s)", f"VaR (share of the {base})")
    horizons = by_horizon.index.to_numpy()
    low, high = (by_horizon["simulated"] + side * by_horizon["error"] for side in (-2, 2))
    # An explosive fit has errors so large that they would flatten the lines.
    low = low.clip(lower=min(0.0, 2 * by_horizon["simulated"].min()))
    figure.add_scatter(
        x=[*horizons, *horizons[::-1]],
        y=-np.expm1(-np.concatenate([low, high[::-1]])),
        name="Two simulation errors",
        mode="none",
        fill="toself",
        fillcolor=theme.faded(theme.BLUE, 0.2),
        hoverinfo="skip",
        legendrank=2000,
    )
    for rule, (name, colour, dash) in _RULES.items():
        figure.add_scatter(
            x=horizons,
            y=-np.expm1(-by_horizon[rule]),
            name=name,
            mode="lines",
            line={"color": colour, "dash": dash, "width": 2.2},
            hovertemplate="%{y:.2%}",
        )
    figure.update_layout(hovermode="x unified", legend_traceorder="normal")
    return figure.update_yaxes(tickformat=theme.PERCENT_TICKS, rangemode="tozero")


def outcomes_chart(outcomes: Outcomes, period: str, horizon: int) -> go.Figure:
    figure = theme.new_figure(f"Log return over {horizon} {period}s", "Probability")
    middles, chances = outcomes.chances.index.to_numpy(), outcomes.chances
    hover = "Near %{x:.1%}: %{y:.2%}"
    name, colour, _ = _RULES["simulated"]
    figure.add_bar(
        x=middles,
        y=chances["simulated"],
        name=name,
        marker={"color": theme.faded(colour, 0.6), "line_width": 0},
        hovertemplate=hover,
    )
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
