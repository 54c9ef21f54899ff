"""The tabs on the fitted model: parameters, diagnostics, selection and horizons."""

from typing import cast

import streamlit as st

from pages.ui import show
from pages.ui.choices import choose
from pages.ui.compute import cached
from pages.ui.settings import Settings
from pages.ui.text import escape
from varcore.charts import model as charts
from varcore.methods.base import Fit, Method
from varcore.methods.garch import views
from varcore.methods.garch.family import GarchFamily
from varcore.methods.garch.result import GarchFit
from varcore.methods.registry import DEFAULT_METHOD, parse_method
from varcore.presentation import model as text
from varcore.presentation.formats import level_text, period_name, usual_spans
from varcore.validation.rolling import fit
from varcore.validation.selection import rank_models, simplest


def show_parameters(settings: Settings) -> None:
    own = settings.method.estimates_parameters
    method = settings.method if own else _garch_method(settings)
    fitted = _fit(settings, method)
    st.subheader(escape(_title(method)), anchor=False)
    with st.container(horizontal=True, key="cards"):
        for label, value, reading in text.fit_facts(fitted, settings.frequency):
            with st.container(border=True, width="stretch", height="stretch"):
                st.metric(label, value)
                st.caption(reading)
    with st.container(border=True):
        st.latex(fitted.equation if isinstance(fitted, GarchFit) else method.card.formula)
    st.table(text.parameter_table(fitted).map(escape), border="horizontal")
    st.caption(
        "In decimal log returns. An estimate more than two errors from zero is hardly chance."
        + (
            " Standard errors assume the fitted distribution; robust errors do not."
            if isinstance(fitted, GarchFit)
            else ""
        )
    )
    show.notes([*settings.notes, *fitted.notes])
    if isinstance(fitted, GarchFit):
        st.subheader("Conditional volatility", anchor=False)
        figure = charts.volatility_chart(fitted, period_name(settings.frequency))
        show.chart(figure, "volatility", alt="Fitted volatility over the size of each move")


def show_diagnostics(settings: Settings) -> None:
    fitted, period = _garch_fit(settings), period_name(settings.frequency)
    st.caption("A good model leaves residuals (surprise over volatility) with no pattern in them.")
    st.table(text.diagnostics_table(fitted).map(escape), border="horizontal")
    left, right = st.columns(2)
    with left:
        st.subheader("Autocorrelation", anchor=False)
        st.caption("Bars well outside the band are patterns that the model missed.")
        show.chart(charts.residual_acf_chart(fitted, period), "acf", alt="Autocorrelations")
    with right:
        st.subheader("QQ plot", anchor=False)
        st.caption("Points under the line at the left are losses deeper than expected.")
        show.chart(charts.qq_chart(fitted), "qq", alt="Residuals against fitted quantiles")
    st.subheader("News impact", anchor=False)
    st.caption("A steeper left side means that falls raise volatility more than rises do.")
    show.chart(charts.news_impact_chart(fitted, period), "news", alt="The news impact curve")


def show_selection(settings: Settings) -> None:
    method = _garch_method(settings, explain=False)
    st.caption(
        "Fits every GARCH model and distribution with up to two lags of each kind, keeping your "
        "mean equation. The best fit need not give the best VaR: check it on the Backtest page."
    )
    # Adopting a winner changes the method, and should not clear the table.
    data = settings.digest, settings.window
    if st.button("Rank the models", type="primary", icon=":material/leaderboard:"):
        st.session_state["ranked_data"] = data
    if st.session_state.get("ranked_data") != data:
        return
    base = simplest(method)
    ranking = cached(
        ("rank_models", *data, str(base)),
        lambda progress: rank_models(
            settings.subject, base, window=settings.window, progress=progress
        ),
        "Fitting each candidate",
    )
    criterion = st.radio(
        "Rank by",
        ("bic", "aic"),
        format_func=str.upper,
        horizontal=True,
        help="Both reward fit and charge for parameters. BIC charges more.",
    )
    best, sentence = text.winner(ranking, criterion)
    with st.container(border=True):
        st.markdown(escape(sentence))
        in_use = best == str(settings.method)
        st.button(
            "In use" if in_use else "Use this model",
            on_click=choose,
            kwargs={"method": best},
            disabled=in_use,
        )
    show.table(text.ranking_table(ranking, criterion))
    st.caption(
        "Each model is tested against the best of its own special cases. A p-value under 0.05 "
        "means that its extra parameters earn their place."
    )


def show_horizons(settings: Settings) -> None:
    fitted, period = _garch_fit(settings), period_name(settings.frequency)
    level, base = settings.level, "position" if settings.prices else "gross exposure"
    *_, usual, longest = usual_spans(settings.frequency)
    longest = max(longest, settings.horizon)
    key = settings.digest, settings.window, fitted.method, level
    table = cached(
        ("var_by_horizon", *key, longest),
        lambda progress: views.var_by_horizon(fitted, level, longest, progress),
        "Simulating each horizon",
    )
    start = settings.horizon if settings.horizon > 1 else usual
    horizon = st.slider(f"Look at this horizon ({period}s)", 2, longest, start)
    st.markdown(escape(text.horizon_reading(table, horizon, settings.frequency)))
    left, right = st.columns(2)
    with left:
        st.subheader(f"{level_text(level)} VaR by horizon", anchor=False)
        st.caption("The rule freezes today's volatility. Simulation lets it move.")
        show.chart(charts.horizon_chart(table, period, base), "horizons", alt="VaR by horizon")
    with right:
        st.subheader("Simulated distribution", anchor=False)
        st.caption("The rule stretches one period's shape. Simulation finds the model's own.")
        found = cached(
            ("outcomes", *key, horizon), lambda _: views.outcomes(fitted, level, horizon)
        )
        figure = charts.outcomes_chart(found, period, horizon)
        show.chart(figure, "outcomes", alt="The simulated distribution of the return")


def _garch_method(settings: Settings, explain: bool = True) -> GarchFamily:
    if isinstance(settings.method, GarchFamily):
        return settings.method
    stand_in = cast(GarchFamily, parse_method(DEFAULT_METHOD))
    if explain:
        chosen = settings.method.title
        show.notes([f"{chosen} is not a GARCH model, so this tab shows {_title(stand_in)}."])
    return stand_in


def _garch_fit(settings: Settings) -> GarchFit:
    return cast(GarchFit, _fit(settings, _garch_method(settings)))


def _fit(settings: Settings, method: Method) -> Fit:
    return cached(
        ("fit", settings.digest, settings.window, str(method)),
        lambda _: fit(settings.subject, method, window=settings.window),
        "Fitting the model",
    )


def _title(method: Method) -> str:
    if isinstance(method, GarchFamily):
        return text.model_title(method.name, method.p, method.q, method.dist)
    return method.title
