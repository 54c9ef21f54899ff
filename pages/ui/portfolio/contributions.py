"""Where the risk comes from, and how the factors move together."""

from typing import Any

import streamlit as st

from pages.ui import show
from pages.ui.portfolio.measured import Measured
from pages.ui.text import escape
from varcore.charts.portfolio import MOST_FACTORS, contribution_chart, correlation_chart
from varcore.portfolio.holdings import label_names
from varcore.presentation.contributions import (
    correlation_reading,
    largest_factors,
    split_reading,
)

_GROUPS = {"position": "By position", "currency": "By currency", "factor": "By risk factor"}
_MOST_LABELS = 6
_GROUP_NOTES = {
    "currency": "A row holds all the positions in that currency, with their exchange-rate risk.",
    "factor": "A foreign asset counts under its price and again under its exchange rate.",
}


def split(measured: Measured) -> None:
    kept: dict[str, Any] = {
        "required": True,
        "label_visibility": "collapsed",
        "persist_state": "session",
    }
    labels = label_names(measured.book.valuation.holdings)[:_MOST_LABELS]
    groups = {name: f"By {escape(name.lower())}" for name in labels if name.lower() not in _GROUPS}
    groups = {"position": _GROUPS["position"]} | groups | _GROUPS
    if st.session_state.get("split_by", "position") not in groups:
        st.session_state["split_by"] = "position"
    with st.container(horizontal=True):
        by = st.segmented_control(
            "Split",
            groups,
            default="position",
            format_func=groups.__getitem__,
            key="split_by",
            **kept,
        )
        measure = st.segmented_control(
            "Measure to split", ("VaR", "ES"), default="VaR", key="split_measure", **kept
        )
    parts, suffix = measured.parts(by), "_es" if measure == "ES" else ""
    st.markdown(escape(split_reading(parts, measure, measured.book.currency)))
    figure = contribution_chart(parts, measured.book.currency, measure)
    show.chart(figure, "contribution_chart", alt=f"Stand-alone and component {measure} by {by}")
    in_money, number = measured.money_column, st.column_config.NumberColumn
    columns = {
        "exposure": in_money("Exposure", "Today's value in the base currency."),
        f"standalone{suffix}": in_money("Stand-alone"),
        f"component{suffix}": in_money("Component"),
        f"share{suffix}": number("Share", format="percent"),
        f"marginal{suffix}": number("Marginal", format="%.4f"),
        f"incremental{suffix}": in_money("Incremental"),
    }
    show.table(
        parts[list(columns)].rename_axis(by.capitalize()), column_config=columns, key=f"parts_{by}"
    )
    st.caption(
        f"**Stand-alone**: the {measure} of the row held alone. **Component**: its part of the "
        f"total; a hedge has a negative one. **Marginal**: the rise in {measure} for one more unit "
        f"of money. **Incremental**: how far the {measure} would fall without it. "
        + escape(" ".join([_GROUP_NOTES.get(by, ""), *parts.attrs["notes"]]))
    )


def correlations(measured: Measured) -> None:
    matrix = measured.book.correlations(measured.job.window)
    st.markdown(escape(correlation_reading(matrix)))
    if len(matrix) < 2:
        return
    shown = largest_factors(measured.book, matrix, MOST_FACTORS)
    show.chart(correlation_chart(shown), "correlation_chart", alt="Correlations of the factors")
    count = measured.job.window or measured.job.returns
    cut = f" Only the {MOST_FACTORS} largest exposures are drawn." * (len(shown) < len(matrix))
    st.caption(
        f"Over the last {count:,} returns. At 1 two factors always move together, at -1 always "
        f"apart. Prices are in their own currency.{cut}"
    )
