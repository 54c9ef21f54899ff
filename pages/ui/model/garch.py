"""The tabs on the fitted model: parameters, diagnostics, selection and horizons."""

from typing import cast

import streamlit as st

from pages.ui import show
from pages.ui.choices import choose
from pages.ui.compute import cached
from pages.ui.text import escape
from varcore.cases.job import Job
from varcore.charts import model as charts
from varcore.forecasting.model_ranking import rank_models, simplest
from varcore.forecasting.rolling import fit
from varcore.methods.base import Fit, Method
from varcore.methods.garch import views
from varcore.methods.garch.family import GarchFamily
from varcore.methods.garch.result import GarchFit
from varcore.methods.naming import method_name
from varcore.methods.registry import DEFAULT_METHOD, parse_method
from varcore.presentation import model as text
from varcore.presentation.formats import level_text, period_name, usual_spans
from varcore.presentation.scale import LONG, SHORT


def show_parameters(job: Job) -> None:
    own = job.method.estimates_parameters
    method = job.method if own else _garch_method(job)
    fitted = _fit(job, method)
    st.subheader(escape(_title(method)), anchor=False)
    with st.container(horizontal=True, key="cards"):
        for label, value, reading in text.fit_facts(fitted, job.frequency):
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
    show.notes([*job.notes, *fitted.notes])
    if isinstance(fitted, GarchFit):
        st.subheader("Conditional volatility", anchor=False)
        figure = charts.volatility_chart(fitted, period_name(job.frequency))
        show.chart(figure, "volatility", alt="Fitted volatility over the size of each move")


def show_diagnostics(job: Job) -> None:
    fitted, period = _garch_fit(job), period_name(job.frequency)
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


def show_selection(job: Job) -> None:
    method = _garch_method(job, explain=False)
    st.caption(
        "Fits every GARCH model and distribution with up to two lags of each kind, keeping your "
        "mean equation. The best fit need not give the best VaR: check it on the Backtest page."
    )
    # Adopting a winner changes the method, and should not clear the table.
    data = job.subject.digest, job.window
    if st.button("Rank the models", type="primary", icon=":material/leaderboard:"):
        st.session_state["ranked_data"] = data
    if st.session_state.get("ranked_data") != data:
        return
    base = simplest(method)
    ranking = cached(
        ("rank_models", *data, str(base)),
        lambda progress: rank_models(job.subject, base, window=job.window, progress=progress),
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
        in_use = best == job.case.method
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


def show_horizons(job: Job) -> None:
    book = job.subject
    if not getattr(book, "linear", True) or getattr(book, "has_differences", False):
        st.info(
            "This view adds up daily log returns, which does not hold for options or for a series "
            "that moves by differences. Change the horizon in the sidebar instead."
        )
        return
    fitted, period = _garch_fit(job), period_name(job.frequency)
    level, base = job.case.level, "position" if job.prices else "gross exposure"
    side = SHORT if job.short else LONG
    *_, usual, longest = usual_spans(job.frequency)
    longest = max(longest, job.case.horizon)
    key = job.subject.digest, job.window, fitted.method, level
    table = cached(
        ("var_by_horizon", *key, longest),
        lambda progress: views.var_by_horizon(fitted, level, longest, progress),
        "Simulating each horizon",
    )
    start = job.case.horizon if job.case.horizon > 1 else usual
    horizon = st.slider(f"Look at this horizon ({period}s)", 2, longest, start)
    st.markdown(escape(text.horizon_reading(table, horizon, job.frequency, side)))
    left, right = st.columns(2)
    with left:
        st.subheader(f"{level_text(level)} VaR by horizon", anchor=False)
        st.caption("The rule freezes today's volatility. Simulation lets it move.")
        figure = charts.horizon_chart(table, period, base, side)
        show.chart(figure, "horizons", alt="VaR by horizon")
    with right:
        st.subheader("Simulated distribution", anchor=False)
        st.caption("The rule stretches one period's shape. Simulation finds the model's own.")
        found = cached(
            ("outcomes", *key, horizon), lambda _: views.outcomes(fitted, level, horizon)
        )
        figure = charts.outcomes_chart(found, period, horizon)
        show.chart(figure, "outcomes", alt="The simulated distribution of the return")


def _garch_method(job: Job, explain: bool = True) -> GarchFamily:
    if isinstance(job.method, GarchFamily):
        return job.method
    stand_in = cast(GarchFamily, parse_method(DEFAULT_METHOD))
    if explain:
        chosen = method_name(job.method)
        show.message(f"{chosen} is not a GARCH model, so this tab shows {_title(stand_in)}.")
    return stand_in


def _garch_fit(job: Job) -> GarchFit:
    return cast(GarchFit, _fit(job, _garch_method(job)))


def _fit(job: Job, method: Method) -> Fit:
    return cached(
        ("fit", job.subject.digest, job.window, str(method)),
        lambda _: fit(job.subject, method, window=job.window),
        "Fitting the model",
    )


def _title(method: Method) -> str:
    if isinstance(method, GarchFamily):
        return text.model_title(method.name, method.p, method.q, method.dist)
    return method_name(method)
