"""The Model page's long horizons: how far back each horizon's regression looks."""

import streamlit as st

from pages.ui import show
from pages.ui.choices import choose
from pages.ui.compute import cached
from pages.ui.settings import Settings
from pages.ui.text import escape
from varcore.charts.memory import beta_chart, weights_chart
from varcore.errors import InputError
from varcore.methods.regressions.memory import memory_of
from varcore.presentation.volatility import memory_reading, memory_table
from varcore.validation.rolling import fit

_REGRESSIONS = {"arls": "ARLS", "megarch": "Modified EGARCH"}
_ARLS_BIAS = " ARLS forecasts run low at the shortest horizons: by a fifth at the first."


def show_regressions(view: Settings) -> None:
    st.caption(
        "GARCH weighs the past in one way for every horizon. These regressions choose, for each "
        "horizon, the decay beta that best explains the volatility which followed."
    )
    name, window = _controls(view)
    method = str(view.method) if view.method.name == name else name
    try:
        memory = cached(
            ("memory", view.digest, method, window),
            lambda _: memory_of(fit(view.subject, method, window=window)),
            "Fitting the regressions",
        )
    except InputError as error:
        st.info(escape(error))
        return
    st.markdown(f"**{memory_reading(memory, view.frequency)}**")
    left, right = st.columns(2)
    with left.container(border=True, height="stretch"):
        st.markdown("**Beta by horizon**")
        show.chart(beta_chart(memory, view.frequency), "betas", alt="The chosen beta by horizon")
        st.caption("Each return weighs beta times the one after it: nearer 1 is a longer memory.")
    with right.container(border=True, height="stretch"):
        st.markdown("**Lag weights by horizon**")
        chart = weights_chart(memory, view.frequency)
        show.chart(chart, "lag_weights", alt="The weight of each past return, by horizon")
        st.caption("A flatter line gives older returns more say in that horizon's forecast.")
    show.notes(memory.notes)
    table = memory_table(memory, view.frequency)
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
    if view.method.name != name:
        st.button(f"Use {_REGRESSIONS[name]} for VaR", on_click=choose, kwargs={"method": name})


def _controls(view: Settings) -> tuple[str, int | None]:
    with st.container(horizontal=True, gap="large"):
        name = st.segmented_control(
            "Regression",
            list(_REGRESSIONS),
            default=view.method.name if view.method.name in _REGRESSIONS else "arls",
            required=True,
            format_func=_REGRESSIONS.__getitem__,
            key="regression",
            persist_state="session",
        )
        if view.window is None or view.window >= view.returns:
            return name, None
        span = st.segmented_control(
            "Fit on",
            ["All history", "The window"],
            default="All history",
            required=True,
            help=f"The window is the last {view.window:,} returns.",
            key="regression_span",
            persist_state="session",
        )
    return name, view.window if span == "The window" else None
