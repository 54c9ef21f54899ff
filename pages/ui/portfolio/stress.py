"""What a crisis would do: past episodes, chosen shocks, and VaR in a worse world."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from pages.ui import show
from pages.ui.compute import cached
from pages.ui.portfolio.measured import Measured, card
from pages.ui.text import escape
from varcore.charts.portfolio import pnl_chart
from varcore.limits import MAX_HORIZON
from varcore.portfolio.analysis.stress import (
    ALL_VOLATILITIES,
    ALL_YIELDS,
    CORRELATION_WINDOW,
    Scenario,
)
from varcore.portfolio.analysis.stressed_var import StressedVar
from varcore.presentation.cards import terms_text
from varcore.presentation.contributions import change_text
from varcore.presentation.formats import date_text, period_name
from varcore.presentation.scenarios import crisis_table, moves_table, scenario_reading

Result = TypeVar("Result")

_OWN_DATES = "Other dates"
# By kind of factor: its unit, how many make 1, the least, most and usual shock, and a step.
_UNITS = {
    "": ("%", 100, (-100.0, 10_000.0, -10.0), 5.0),
    "yields": ("basis points", 10_000, (-5000.0, 5000.0, 100.0), 25.0),
    "volatility": ("points", 100, (-500.0, 500.0, 10.0), 5.0),
    **dict.fromkeys(("levels", "pnl"), ("its own unit", 1, (-1e15, 1e15, -1.0), 1.0)),
}
_KEPT: dict[str, Any] = {"persist_state": "session"}


def draw(measured: Measured) -> None:
    view = st.segmented_control(
        "Kind of stress",
        list(_VIEWS),
        default="Crises",
        required=True,
        label_visibility="collapsed",
        key="stress_view",
        **_KEPT,
    )
    _VIEWS[view](measured)


def _crises(measured: Measured) -> None:
    book = measured.book
    crises = _kept(measured, ("crises",), book.crises)
    covered = crises[crises["covered"]]
    st.markdown("What today's positions would gain or lose if each crisis came again.")
    if len(covered):
        show.chart(pnl_chart(covered["pnl"], book.currency), "crisis_chart", alt="Loss by crisis")
    show.table(crisis_table(crises), column_config=_span_columns(measured))
    dates = book.return_dates
    if not isinstance(dates, pd.DatetimeIndex):
        return
    with st.container(horizontal=True):
        choices = [*covered.sort_values("pnl").index, _OWN_DATES]
        name = st.selectbox("Look inside", choices, key="stress_crisis", width=300)
        if name == _OWN_DATES:
            bounds = book.valuation.market.quotes.index[[0, -1]].date
            start = st.date_input("From", dates[-min(21, len(dates))], *bounds, width=160)
            end = st.date_input("To", dates[-1], *bounds, width=160)
        else:
            start, end = (crises.at[name, side].date() for side in ("start", "end"))
    _inside(measured, _kept(measured, ("replay", start, end), lambda: book.replay(start, end)))


def _worst(measured: Measured) -> None:
    book = measured.book
    label = f"Length ({period_name(book.frequency)}s)"
    days = st.number_input(label, 1, MAX_HORIZON, 10, key="stress_days", width=200, **_KEPT)
    worst = _kept(measured, ("worst windows", days), lambda: book.worst_windows(days))
    if worst.empty:
        st.markdown("Today's positions lose in no period of this length.")
        return
    st.markdown("The periods in which today's positions would have lost most. No two overlap.")
    show.table(worst, column_config=_span_columns(measured), hide_index=True)
    pairs = zip(worst["start"], worst["end"], strict=True)
    spans = {f"{date_text(start)} to {date_text(end)}": (start, end) for start, end in pairs}
    span = spans[st.selectbox("Look inside", list(spans), key="stress_window", width=300)]
    _inside(measured, _kept(measured, ("replay", *span), lambda: book.replay(*span)))


def _shocks(measured: Measured) -> None:
    valuation = measured.book.valuation
    market, kinds = valuation.market, valuation.factors.prices.moves
    yields = [ALL_YIELDS, *valuation.vertices]
    yields *= bool(valuation.vertices) or "yields" in map(kinds.get, market.factors)
    factors = [name for name in market.factors if name not in yields]
    factors += [ALL_VOLATILITIES] * bool(market.formulas) + yields
    kinds = {**kinds, **dict.fromkeys(yields, "yields"), ALL_VOLATILITIES: "volatility"}
    key = f"stress_factors_{hash(tuple(factors))}"
    chosen = st.multiselect("Factors to shock", factors, factors[:1], key=key, **_KEPT)
    moves = {}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for name in chosen:
            unit, per_one, bounds, step = _UNITS[kinds.get(name, "")]
            label, key = escape(f"{name} ({unit})"), f"shock_{name}_{unit}"
            size = st.number_input(label, *bounds, step, "%g", key, width=200, **_KEPT)
            moves[name] = size / per_one
    follow = st.toggle(
        "The other factors follow by correlation",
        True,
        key="stress_follow",
        help=f"Each moves as it has on average with such shocks, over the last "
        f"{CORRELATION_WINDOW:,} returns. Otherwise they are held still.",
        **_KEPT,
    )
    if moves:
        asked = ("shock", *moves.items(), follow)
        _inside(measured, _kept(measured, asked, lambda: measured.book.shock(moves, follow=follow)))


def _stressed(measured: Measured) -> None:
    book, job = measured.book, measured.job
    level, horizon, window = job.case.level, job.case.horizon, job.window
    st.subheader("On the worst stretch of history", anchor=False)
    with show.boundary():
        year = _kept(
            measured, ("stressed", level, horizon), lambda: book.stressed_var(level, horizon)
        )
        _compared(measured, "Stressed", year)
        st.caption(escape(f"{year.notes[0]} It is compared with the latest such period."))
    st.subheader("With volatilities and correlations scaled", anchor=False)
    with st.container(horizontal=True, gap="medium"):
        scales = {
            "volatility": _multiple("Volatilities times", 0.5, 5.0, 2.0),
            "correlation": _multiple("Correlations times", 0.0, 3.0, 1.0),
        }
    scaled = _kept(
        measured,
        ("scaled", level, horizon, window, *scales.values()),
        lambda: book.scaled_var(level, horizon, window, **scales),
    )
    _compared(measured, "Scaled", scaled)
    st.caption(
        "By variance-covariance, whatever the sidebar's method. Correlations stop at 1 and -1. "
        "Raising them hurts a long portfolio; lowering them undoes a hedge."
    )
    show.notes(scaled.notes)


def _multiple(label: str, low: float, high: float, start: float) -> float:
    return st.slider(label, low, high, start, 0.1, "%.1f", f"stress_{label}", **_KEPT)


def _compared(measured: Measured, kind: str, result: StressedVar) -> None:
    currency = measured.book.currency
    with st.container(horizontal=True):
        for label, usual, stressed in (
            (f"{kind} VaR ({terms_text(measured.job)})", result.usual_var, result.var),
            (f"{kind} expected shortfall", result.usual_es, result.es),
        ):
            card(label, measured.money(stressed), change_text(usual, stressed, currency))


def _inside(measured: Measured, scenario: Scenario) -> None:
    currency = measured.book.currency
    with st.container(key="scenario_reading"):
        st.markdown(f"**{escape(scenario_reading(scenario, currency))}**")
    show.notes(scenario.notes)
    left, right = st.columns([3, 2], gap="medium")
    with left:
        figure = pnl_chart(scenario.positions.sort_values(), currency)
        show.chart(figure, "scenario_chart", alt="Gain or loss by position")
    with right:
        move = st.column_config.TextColumn(
            "Move", alignment="right", help="For a vertex, of its zero-coupon bond's price."
        )
        moves = moves_table(scenario, measured.book.valuation.factors.prices.moves)
        show.table(moves, column_config={"move": move, "source": "Source"})


def _span_columns(measured: Measured) -> dict[str, object]:
    dated = isinstance(measured.book.return_dates, pd.DatetimeIndex)
    moment = partial(st.column_config.DateColumn, format="YYYY-MM-DD") if dated else str
    return {
        "start": moment("From"),
        "end": moment("To"),
        "pnl": measured.money_column("Gain or loss"),
        "share": st.column_config.NumberColumn("Of gross", format="percent"),
    }


def _kept(measured: Measured, key: tuple[Hashable, ...], work: Callable[[], Result]) -> Result:
    return cached((*key, measured.book.digest), lambda _: work(), "Stressing the portfolio")


_VIEWS = {"Crises": _crises, "Worst periods": _worst, "Shocks": _shocks, "Stressed VaR": _stressed}
