"""The long-horizon regressions' beta and lag weights, horizon by horizon."""

import plotly.graph_objects as go

from varcore.charts.theme import BLUE, DASHES, add_line, new_figure, series_line
from varcore.data.wording import counted
from varcore.methods.regressions.memory import Memory
from varcore.presentation.formats import period_name
from varcore.presentation.volatility import telling_horizons

_TICKS = (1, 2, 5, 10, 21, 63, 126, 252)
_WEIGHT_SHOWN = 0.97


def beta_chart(memory: Memory, frequency: str = "daily") -> go.Figure:
    period, betas = period_name(frequency), memory.table["beta"]
    figure = new_figure(f"Horizon ({period}s, log scale)", "Chosen beta")
    hover = f"%{{x}}-{period} horizon: %{{y:.2f}}<extra></extra>"
    x = betas.index.to_numpy()
    add_line(figure, x, betas.to_numpy(), "Beta", {"color": BLUE}, hover, mode="lines+markers")
    figure.update_yaxes(range=[min(betas.min() - 0.02, 0.85), 1.005], tickformat=".2f")
    return figure.update_xaxes(type="log", tickvals=_TICKS)


def weights_chart(memory: Memory, frequency: str = "daily") -> go.Figure:
    """Each lag's share of the weight, for a few horizons."""
    period, weights = period_name(frequency), memory.weights[telling_horizons(memory)]
    figure = new_figure(f"Age of the return ({period}s)", "Share of the weight (%)")
    for place, horizon in enumerate(weights):
        # Horizons often share a beta, and dashes keep the line beneath in sight.
        line = series_line(place, 2) | {"dash": DASHES[place % len(DASHES)]}
        y = 100 * weights[horizon].to_numpy()
        add_line(figure, weights.index.to_numpy(), y, counted(horizon, period), line, "%{y:.2f}%")
    reach = (weights.cumsum() < _WEIGHT_SHOWN).sum().median()
    figure.update_xaxes(range=[0, max(reach, 20)]).update_yaxes(rangemode="tozero")
    return figure.update_layout(hovermode="x unified", showlegend=True)
