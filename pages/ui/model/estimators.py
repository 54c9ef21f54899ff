"""The Model page's estimators: over time, and ranked against realised variance."""

import pandas as pd
import streamlit as st

from pages.ui import show
from pages.ui.compute import cached
from pages.ui.text import escape
from varcore.cases.job import Job
from varcore.charts.estimators import estimators_chart, signature_chart
from varcore.data.prices import Prices
from varcore.data.wording import counted
from varcore.errors import InputError
from varcore.methods.ranges.accuracy import rank
from varcore.methods.ranges.measure import REALISED
from varcore.methods.ranges.realised import DEFAULT_INTERVAL, Sessions, has_bars
from varcore.methods.ranges.series import TITLES, averaged, daily_variances, one_step_variances
from varcore.presentation import volatility as words
from varcore.presentation.formats import period_name, usual_spans

_MOST_LINES = 8
_READINGS = (
    "Lower is better. **QLIKE** judges relative errors, and charges more for too low a variance. "
    "**RMSE** weighs the wild days most and **MAE** all days alike; both are in squared percent. "
    "**Level** is the series' mean over that of realised variance."
)


def show_estimators(job: Job) -> None:
    if job.prices is None:
        st.info(
            "The estimators read one asset's opens, highs and lows, and a portfolio's profit and "
            "loss has none. Choose one asset in the sidebar."
        )
        return
    if job.moves:
        st.info("The estimators read the ratios of prices, and this series moves by differences.")
        return
    prices = job.prices
    sessions = _sessions(prices) if has_bars(prices) else None
    over_time = st.container()
    interval = DEFAULT_INTERVAL
    st.subheader("Against realised variance")
    if sessions is None:
        st.info(
            "Realised variance needs intraday bars, and this data has none. Upload a file with "
            "several prices a day to see the signature plot, and to rank estimates and forecasts."
        )
    else:
        interval = _pick_interval(sessions)
    variances = cached(
        ("estimators", job.subject.digest, interval),
        lambda _: daily_variances(prices, interval),
        "Measuring volatility",
    )
    with over_time, show.boundary():
        _over_time(prices, variances)
    if sessions is not None:
        _signature(job, sessions, interval)
        _rankings(job, prices, sessions, variances, interval)


def _sessions(prices: Prices) -> Sessions:
    return cached(("sessions", prices.digest), lambda _: Sessions.of(prices), "Reading the bars")


def _over_time(prices: Prices, variances: pd.DataFrame) -> None:
    period, names = period_name(prices.frequency), list(variances)
    st.subheader("Volatility over time")
    if "gk4" not in names:
        st.info(
            "Most estimators need open, high and low prices, and this data lacks some of them. "
            "Load a file or ticker that has all three to see every estimator."
        )
    left, right = st.columns([3, 2])
    first_range = "gk4" if "gk4" in names else "gk2" if "gk2" in names else "gk0"
    chosen = left.multiselect(
        "Estimators",
        names,
        [name for name in (first_range, REALISED, "garch") if name in names],
        format_func=TITLES.__getitem__,
        max_selections=_MOST_LINES,
        key="_".join(["estimators", *names]),
        persist_state="session",
    )
    spans = [
        span for span in usual_spans(prices.frequency) if span == 1 or 2 * span <= len(variances)
    ]
    days = right.segmented_control(
        "Average over",
        spans,
        default=spans[:3][-1],
        required=True,
        format_func=lambda span: counted(span, period),
        key=f"estimator_span_of_{len(spans)}_{period}",
        persist_state="session",
    )
    recent = averaged(prices, variances, days)
    if chosen:
        chart = estimators_chart(recent[chosen], prices.frequency)
        show.chart(chart, "estimators", alt="The chosen volatility estimators over time")
    st.caption(
        f"An estimator measures each {period} from its own prices; GARCH, fitted to the whole "
        "history, infers it from earlier closes. Those that leave out the overnight move lie lower."
    )
    show.notes(variances.attrs["notes"])
    with st.expander("All estimators in figures"):
        table = words.estimator_table(variances, recent, prices.frequency)
        figures = st.column_config.NumberColumn(format="%.1f")
        formats = dict.fromkeys(table.select_dtypes("number"), figures)
        show.table(table, column_config=formats, height="content")


def _pick_interval(sessions: Sessions) -> int:
    intervals = sessions.intervals
    usual = next((step for step in intervals if step >= DEFAULT_INTERVAL), intervals[-1])
    return st.selectbox(
        "Interval",
        intervals,
        intervals.index(usual),
        format_func=lambda step: counted(step, "minute"),
        help="Realised variance is a day's sum of squared returns over this interval.",
        key=f"realised_interval_from_{intervals[0]}",
        persist_state="session",
        width=220,
    )


def _signature(job: Job, sessions: Sessions, interval: int) -> None:
    signature = cached(
        ("signature", job.subject.digest), lambda _: sessions.signature(), "Sampling bars"
    )
    left, right = st.columns(2)
    with left.container(border=True, height="stretch"):
        st.markdown("**Signature plot**")
        if signature["variance"].notna().all():
            chart = signature_chart(signature, interval, job.frequency)
            show.chart(chart, "signature", alt="Mean realised volatility by sampling interval")
        st.caption(words.signature_reading(signature))
    with right.container(border=True, height="stretch"):
        st.markdown("**Short and partial days**")
        if sessions.flagged.empty:
            st.success("No day is short or partial.")
        else:
            show.table(words.flagged_table(sessions.flagged))
        st.caption(
            "A short day has under 80% of the usual bars. The last day is partial if it stops "
            "before the usual close. The signature plot and the rankings leave both out."
        )


def _rankings(
    job: Job, prices: Prices, sessions: Sessions, estimates: pd.DataFrame, interval: int
) -> None:
    same_level = st.toggle(
        "Put every series on the level of realised variance",
        help="Realised variance leaves out the night, so a series that includes it runs higher. "
        "This scales each to the same mean, with hindsight, and compares only their movements.",
        key="same_level",
        persist_state="session",
    )
    st.markdown("**Estimates: how well each measures the day itself**")
    _ranking(estimates, sessions, interval, same_level, "estimates")
    st.markdown("**One-step forecasts: each refitted the day before**")
    try:
        forecasts = cached(
            ("one-step variances", job.subject.digest, job.window, job.case.test_size, interval),
            lambda progress: one_step_variances(
                prices, job.window, job.case.test_size, interval, progress
            ),
            "Forecasting variances",
        )
    except InputError as error:
        st.info(escape(error))
    else:
        _ranking(forecasts, sessions, interval, same_level, "forecasts")
        show.notes(forecasts.attrs["notes"])
    st.caption(_READINGS)


def _ranking(
    variances: pd.DataFrame, sessions: Sessions, interval: int, same_level: bool, key: str
) -> None:
    try:
        ranking = rank(variances, sessions, interval, same_level)
    except InputError as error:
        st.info(escape(error))
        return
    st.markdown(escape(words.ranking_reading(ranking)))
    formats = {
        name: st.column_config.NumberColumn(format="%.2f" if name == "Level" else "%.3f")
        for name in ("QLIKE", "RMSE", "MAE", "Level")
    }
    table = words.ranking_table(ranking)
    show.table(table, column_config=formats, height="content", key=f"ranked_{key}")
    if ranking.notes:
        st.caption(escape(" ".join(ranking.notes)))
