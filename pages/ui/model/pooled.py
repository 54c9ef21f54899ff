"""The Model page's first tab under the pooled method: what each input adds to today's VaR."""

import streamlit as st

from pages.ui import show
from pages.ui.compute import cached, current_forecast
from pages.ui.remedies import with_remedy
from pages.ui.text import escape
from varcore.cases.job import Job
from varcore.charts.pooled import steps_chart
from varcore.presentation.formats import horizon_text, level_text
from varcore.presentation.pooled import Explanation


def show_steps(job: Job) -> None:
    with with_remedy(job):
        forecast = current_forecast(job)
        found = cached(("steps", *job.key), lambda _: Explanation.of(forecast, job.case.position))
        measure = f"{horizon_text(job.case.horizon, job.frequency)} {level_text(job.case.level)}"
        st.subheader(f"What makes today's {measure} VaR", anchor=False)
        st.markdown(escape(found.sentence))
        show.warnings(forecast.notes)
        show.chart(steps_chart(found), "steps", alt="What each input adds to the VaR")
        st.table(found.table(job.currency).map(escape), border="horizontal")
        st.caption(
            f"{found.data_used} The inputs take today's values from top to bottom, and each row "
            "is the change that this makes. Nothing is fitted to this series: the weights were "
            "estimated once, across many markets."
        )
        show.folded([*job.notes, *forecast.notes])
        show.link("learn", "The formula, and where it is weak", "school", card=job.method.name)
