"""What the loaded series look like: charts, flags and statistics."""

from dataclasses import replace
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from pages.ui import show
from pages.ui.choices import apply_remedy
from pages.ui.compute import cached
from pages.ui.figures import shared_figure
from pages.ui.sources import current_source, request_source
from pages.ui.text import escape
from varcore.charts.distribution import acf_chart, histogram_chart
from varcore.charts.history import history_chart
from varcore.data.description import Description, autocorrelations_with_squares
from varcore.data.prices import Prices
from varcore.data.quality import REPAIRS, repairs_for
from varcore.presentation.description import (
    contents_sentence,
    coverage_table,
    flags_table,
    statistics_table,
)


def headline(prices: Prices, everything: Prices) -> None:
    others = len(everything.assets) > 1
    hint = f" It is one of {len(everything.assets):,} assets; the sidebar chooses another."
    st.markdown(escape(contents_sentence(prices) + hint * others))
    # Remarks on assets that were left out belong to no asset that can be chosen.
    gone = [r for r in everything.remarks if set(r.assets).isdisjoint(everything.assets)]
    doubts = [remark for remark in prices.remarks if remark.remedy]
    show.message(*gone, *(remark for remark in prices.remarks if remark not in doubts))
    show.warnings(doubts)


def history_figure(prices: Prices) -> go.Figure:
    # The digest leaves out the flags, and some tell of rows that were dropped.
    marked = [(flag.kind, flag.title, tuple(flag.dates), *flag.details) for flag in prices.flags]
    return shared_figure(("history", prices.digest, *marked), partial(history_chart, prices))


def history(prices: Prices) -> None:
    figure = history_figure(prices)
    show.chart(figure, "history", "Prices and returns, with the largest moves marked")
    flags = flags_table(prices).set_index("Flag").drop(columns="Asset")
    if flags.empty:
        st.success("No gap, split, stale run or other fault was found.", icon=":material/check:")
    else:
        st.markdown("**Quality flags.** No price is repaired unless you ask.")
        st.table(flags.map(escape))
    _repairs(prices)


def _repairs(prices: Prices) -> None:
    source = current_source()
    offered = {REPAIRS[f.kind].label: repairs_for([f]) for f in prices.flags if f.kind in REPAIRS}
    with st.container(horizontal=True):
        for label, repair in offered.items():
            st.button(
                label, icon=":material/build:", on_click=apply_remedy, args=({"repair": repair},)
            )
        if source.repair:
            as_written = replace(source, repair=())
            st.button(
                "Undo the repairs",
                icon=":material/undo:",
                on_click=request_source,
                args=(as_written,),
            )


def statistics(prices: Prices) -> None:
    returns, changes = prices.log_returns(), bool(prices.moves)
    about, memory = cached(
        ("description", prices.digest),
        lambda _: (Description.of(returns), autocorrelations_with_squares(returns)),
        "Describing the returns",
    )
    st.table(statistics_table(about, prices.frequency, changes).map(escape))
    shape, lags = st.columns(2)
    with shape:
        st.markdown("**Returns against the normal**")
        slot = st.container()
        log_scale = st.toggle("Log scale, to see the tails", key="data_log_counts")
        with slot:
            figure = histogram_chart(returns, log_scale=log_scale, changes=changes)
            show.chart(figure, "histogram", "Histogram")
        st.caption("Where bars far from the centre pass the curve, the tails are fat.")
    with lags:
        st.markdown("**Autocorrelation**")
        show.chart(acf_chart(*memory, period=prices.period), "acf", "Autocorrelation by lag")
        st.caption("Squared returns above the band mean that large moves follow large moves.")


def all_assets(everything: Prices) -> None:
    show.table(coverage_table(everything))
    note = everything.aligned().note
    st.markdown("**Dates in common**")
    st.markdown(escape(note or "All the assets are quoted on the same dates, so none is lost."))
    st.caption(
        "One asset keeps all its dates. A portfolio fills a short history rather than cut the "
        "others, and its **Prices** tab says where."
    )
