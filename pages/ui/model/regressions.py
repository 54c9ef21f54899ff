"""The Model page's long horizons: how far back each horizon's regression looks."""

import streamlit as st

from pages.ui import show
from pages.ui.choices import choose
from pages.ui.compute import cached
from pages.ui.text import escape
from varcore.cases.job import Job
from varcore.charts.memory import beta_chart, weights_chart
from varcore.errors import InputError
from varcore.forecasting.rolling import fit
from varcore.methods.regressions.memory import memory_of
from varcore.presentation.volatility import memory_reading, memory_table

_REGRESSIONS = {"arls": "ARLS", "megarch": "Modified EGARCH"}
_ARLS_BIAS = " ARLS forecasts run low at the shortest horizons: by a fifth at the first."


def show_regressions(job: Job) -> None:
    st.caption(
        "GARCH weighs the past in one way for every horizon. These regressions choose, for each "
        "horizon, the decay beta that best explains the volatility which followed."
    )
    name, window = _controls(job)
    method = job.case.method if job.method.name == name else name
    try:
        memory = cached(
            ("memory", job.subject.digest, method, window),
            lambda _: memory_of(fit(job.subject, method, window=window)),
            "Fitting the regressions",
        )
    except InputError as error:
        st.info(escape(error))
        return
    st.markdown(f"**{memory_reading(memory, job.frequency)}**")
    left, right = st.columns(2)
    with left.container(border=True, height="stretch"):
        st.markdown("**Beta by horizon**")
        show.chart(beta_chart(memory, job.frequency), "betas", alt="The chosen beta by horizon")
        st.caption("Each return weighs beta times the one after it: nearer 1 is a longer memory.")
    with right.container(border=True, height="stretch"):
        st.markdown("**Lag weights by horizon**")
        chart = weights_chart(memory, job.frequency)
        show.chart(chart, "lag_weights", alt="The weight of each past return, by horizon")
        st.caption("A flatter line gives older returns more say in that horizon's forecast.")
    show.notes(memory.notes)
    table = memory_table(memory, job.frequency)
    formats = {
        column: st.column_config.NumberColumn(format="%.2f" if column == "Beta" else "%.1f")
        for column in table.select_dtypes("float")
    }
    show.table(table, column_config=formats, height="content")
    st.caption(
        f"Fitted on {memory.observations:,} returns. **Half the weight** is the number of latest "
        "returns that hold half of it. **Explained** is the regression's R², measured on the "
        "data it was fitted to, so it flatters the longest horizons."
        + (_ARLS_BIAS if name == "arls" else "")
    )
    if job.method.name != name:
        st.button(f"Use {_REGRESSIONS[name]} for VaR", on_click=choose, kwargs={"method": name})


def _controls(job: Job) -> tuple[str, int | None]:
    with st.container(horizontal=True, gap="large"):
        name = st.segmented_control(
            "Regression",
            list(_REGRESSIONS),
            default=job.method.name if job.method.name in _REGRESSIONS else "arls",
            required=True,
            format_func=_REGRESSIONS.__getitem__,
            key="regression",
            persist_state="session",
        )
        if job.window is None or job.window >= job.returns:
            return name, None
        span = st.segmented_control(
            "Fit on",
            ["All history", "The window"],
            default="All history",
            required=True,
            help=f"The window is the last {job.window:,} returns.",
            key="regression_span",
            persist_state="session",
        )
    return name, job.window if span == "The window" else None
