"""The long-horizon regressions' beta and lag weights, horizon by horizon."""

import plotly.graph_objects as go

from varcore.charts.theme import BLUE, DASHES, new_figure, series_line
from varcore.methods.regressions.memory import Memory
from varcore.presentation.formats import counted, period_name
from varcore.presentation.volatility import telling_horizons

_TICKS = (1, 2, 5, 10, 21, 63, 126, 252)
_WEIGHT_SHOWN = 0.97


def beta_chart(memory: Memory, frequency: str = "daily") -> go.Figure:
    period, betas = period_name(frequency), memory.table["beta"]
    figure = new_figure(f"Horizon ({period}s, log scale)", "Chosen beta")
    figure.add_scatter(
        x=betas.index.to_numpy(),
        y=betas.to_numpy(),
        name="Beta",
        mode="lines+markers",
        line={"color": BLUE},
        hovertemplate=f"%{{x}}-{period} horizon: %{{y:.2f}}<extra></extra>",
    )
    figure.update_yaxes(range=[min(betas.min() - 0.02, 0.85), 1.005], tickformat=".2f")
    return figure.update_xaxes(type="log", tickvals=_TICKS)


def weights_chart(memory: Memory, frequency: str = "daily") -> go.Figure:
    """Each lag's share of the weight, for a few horizons."""
    period, weights = period_name(frequency), memory.weights[telling_horizons(memory)]
    figure = new_figure(f"Age of the return ({period}s)", "Share of the weight (%)")
    for place, horizon in enumerate(weights):
        figure.add_scatter(
            x=weights.index.to_numpy(),
            y=100 * weights[horizon].to_numpy(),
            name=counted(horizon, period),
            mode="lines",
            # Horizons often share a beta, and dashes keep the line beneath in sight.
            line=series_line(place, 2) | {"dash": DASHES[place % len(DASHES)]},
            hovertemplate="%{y:.2f}%",
        )
    reach = (weights.cumsum() < _WEIGHT_SHOWN).sum().median()
    figure.update_xaxes(range=[0, max(reach, 20)]).update_yaxes(rangemode="tozero")
    return figure.update_layout(hovermode="x unified", showlegend=True)
