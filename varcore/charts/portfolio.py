"""Charts of a portfolio: who contributes what, how factors move together, and stress results."""

import pandas as pd
import plotly.graph_objects as go

from varcore.charts.theme import BLUE, DIVERGING, GREY, RED, add_bars, faded, new_figure, plain

MOST_BARS = 20
MOST_FACTORS = 40
_LABELLED_FACTORS = 12


def contribution_chart(parts: pd.DataFrame, currency: str = "", measure: str = "VaR") -> go.Figure:
    """From the table of `decompose`. The measure is VaR or ES."""
    suffix = "_es" if measure == "ES" else ""
    alone, inside = parts[f"standalone{suffix}"], parts[f"component{suffix}"]
    pair = pd.DataFrame({"Held alone": alone, "In the portfolio": inside})
    return _paired_chart(pair, _in_money(measure, currency))


def what_if_chart(before: pd.Series, after: pd.Series, currency: str = "") -> go.Figure:
    pair = pd.DataFrame({"Before": before, "After": after})
    return _paired_chart(pair, _in_money("Component VaR", currency))


def _paired_chart(pair: pd.DataFrame, title: str) -> go.Figure:
    """Two bars a row, ordered by the second column. The first is hollow, the second solid."""
    shown = _largest(pair).sort_values(pair.columns[1], ascending=False)
    figure = _bar_figure(title, min(44 * len(shown), 200 + 18 * len(shown)))
    hollow = {"color": faded(GREY, 0.2), "line": {"color": GREY, "width": 1}}
    for (name, values), marker in zip(shown.items(), (hollow, {"color": BLUE}), strict=True):
        figure.add_trace(_bars(values, str(name), marker))
    return figure


def pnl_chart(pnl: pd.Series, currency: str = "") -> go.Figure:
    """A bar a row, in the order given."""
    shown = _largest(pnl.to_frame()).iloc[:, 0]
    figure = _bar_figure(_in_money("Gain or loss", currency), 32 * len(shown))
    colours = [RED if value < 0 else BLUE for value in shown]
    return figure.add_trace(_bars(shown, "Gain or loss", {"color": colours}))


def vertex_chart(mapped: pd.DataFrame, currency: str = "") -> go.Figure:
    """From `Portfolio.mapped_flows`."""
    totals = mapped.sum()
    figure = new_figure("Vertex", _in_money("Present value", currency), height=300)
    x = [plain(name) for name in totals.index]
    add_bars(figure, x, totals.to_numpy(), "Present value", BLUE, "%{x}: %{y:,.0f}<extra></extra>")
    return figure.update_xaxes(type="category")


def correlation_chart(matrix: pd.DataFrame) -> go.Figure:
    names = [plain(name) for name in matrix.index]
    figure = new_figure(height=min(760, max(340, 120 + 30 * len(names))))
    figure.add_heatmap(
        z=matrix.to_numpy().round(3),
        x=names,
        y=names,
        zmin=-1,
        zmax=1,
        colorscale=DIVERGING,
        colorbar={"title": {"text": "Correlation"}, "thickness": 12},
        xgap=1,
        ygap=1,
        texttemplate="%{z:.2f}" if len(names) <= _LABELLED_FACTORS else None,
        hovertemplate="%{y} and %{x}: %{z:.2f}<extra></extra>",
    )
    axis = {"type": "category", "showgrid": False}
    return figure.update_xaxes(axis).update_yaxes(axis, autorange="reversed")


def _largest(table: pd.DataFrame) -> pd.DataFrame:
    """The biggest rows in their own order, and the others added up as one."""
    if len(table) <= MOST_BARS:
        return table
    kept = table.index.isin(table.abs().max(axis=1).nlargest(MOST_BARS - 1).index)
    others = table[~kept].sum().to_frame(f"The other {(~kept).sum():,}").T
    return pd.concat([table[kept], others])


def _bar_figure(title: str, height: int) -> go.Figure:
    figure = new_figure(title, height=110 + height)
    figure.update_xaxes(showgrid=True, zeroline=True, tickformat=",")
    return figure.update_yaxes(type="category", autorange="reversed", showgrid=False)


def _bars(values: pd.Series, name: str, marker: object) -> go.Bar:
    return go.Bar(
        x=values.to_numpy(),
        y=[plain(label) for label in values.index],
        orientation="h",
        name=name,
        marker=marker,
        hovertemplate="%{y}: %{x:,.0f}",
    )


def _in_money(what: str, currency: str) -> str:
    return f"{what} ({plain(currency) or 'money'})"
