"""A paper run again: choose the data, run it, and read it beside the published figures."""

from datetime import date
from functools import partial

import streamlit as st

from pages.ui import show
from pages.ui.compute import cached
from pages.ui.sources import current_prices
from pages.ui.text import escape
from varcore.cases.job import Job
from varcore.charts.studies import counts_chart
from varcore.data.prices import Prices
from varcore.data.wording import listed
from varcore.errors import InputError
from varcore.presentation.exports import csv_text
from varcore.studies.catalogue import PAPERS, market_named, study
from varcore.studies.paper import Paper
from varcore.studies.result import Study, Table

SAMPLE, TICKERS, OWN = "A sample", "The paper's tickers", "My data"
_PUBLISHED = ":orange[({})]"
_OTHER_MARKET = "other"
_UNBROKEN_CELLS = "<style>[class*=st-key-table_] td p {white-space: nowrap}</style>"


def show_study(name: str, job: Job) -> None:
    paper = PAPERS[name]
    st.header(escape(paper.title), anchor=False)
    st.markdown(f"**{escape(paper.authors)}** asks: {escape(paper.question)}")
    st.markdown(f"**Its answer.** {escape(paper.claim)}")
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        origin = st.segmented_control(
            "Run it on",
            (SAMPLE, TICKERS, OWN),
            default=SAMPLE,
            required=True,
            key="study_data",
            persist_state="session",
            help="A sample works offline. My data is whatever the sidebar has loaded.",
        )
        prices = _own_prices(paper, job) if origin == OWN else None
        market = _market(paper, prices)
        latest = st.toggle("Latest days, not the paper's", key="latest", persist_state="session")
    tickers = origin == TICKERS
    # Tickers gain a day's prices each day.
    data = prices.digest if prices else date.today() if tickers else None
    key = ("study", name, data, market, latest)
    if (paper.workload or tickers) and not _started(key, paper, market, tickers):
        return
    try:
        result = cached(
            key,
            lambda progress: study(
                name, prices, market=market, tickers=tickers, latest=latest, progress=progress
            ),
            "Running the study",
        )
    except InputError:
        # Or every redraw would try the download again.
        st.session_state.get("studies_started", set()).discard(key)
        raise
    _show_result(result)


def _own_prices(paper: Paper, job: Job) -> Prices:
    prices = current_prices()
    if len(prices.assets) == 1:
        return prices
    if paper.most_assets == 1:
        shown = prices.assets.index(job.prices.assets[0]) if job.prices else 0
        return prices.select(st.selectbox("Series", prices.assets, shown, prices.title, width=240))
    chosen = st.multiselect(
        "Series",
        prices.assets,
        prices.assets[: paper.most_assets],
        prices.title,
        max_selections=paper.most_assets,
        width=360,
    )
    if not chosen:
        raise InputError("No series is chosen. Pick one under Series.")
    return prices.select(*chosen)


def _market(paper: Paper, prices: Prices | None) -> str | None:
    if len(paper.markets) == 1:
        return None
    titles = {key: market.title.removeprefix("the ") for key, market in paper.markets.items()}
    if prices is None:
        key, first = "study_market", next(iter(titles))
    else:
        key, first = f"study_market_{prices.digest}", market_named(paper, prices.assets[0]) or ""
        if not first:
            titles, first = {_OTHER_MARKET: "None of the paper's", **titles}, _OTHER_MARKET
    chosen = st.selectbox(
        "Market",
        list(titles),
        list(titles).index(first),
        titles.__getitem__,
        key=key,
        persist_state="session",
        width=240,
    )
    return None if chosen == _OTHER_MARKET else chosen


def _started(key: tuple[object, ...], paper: Paper, market: str | None, tickers: bool) -> bool:
    """Long work and downloads wait for a click."""
    started = st.session_state.setdefault("studies_started", set())
    if key in started:
        return True
    names = paper.markets[market or next(iter(paper.markets))].tickers
    download = f"Downloads {listed(names)}." if tickers else ""
    st.caption(escape(f"{paper.data} {download} {paper.workload}"))
    st.button("Run the study", type="primary", on_click=started.add, args=(key,))
    return False


def _show_result(result: Study) -> None:
    st.html(_UNBROKEN_CELLS)
    st.info(escape(" ".join(result.data)), icon=":material/database:")
    with st.container(border=True, key="findings"):
        st.subheader("What a valid test changes", anchor=False)
        st.markdown("\n".join(f"- {escape(finding)}" for finding in result.findings))
        st.caption(
            "A p-value is the chance that a correct model would miss by as much. Textbook ones "
            "assume a long sample of independent days; valid ones allow for this sample's size "
            "and overlap."
        )
    for table in result.layouts:
        _show_table(result.name, table)
    show.notes(result.notes)


def _show_table(study_name: str, table: Table) -> None:
    st.subheader(escape(table.title), anchor=False)
    if table.name == "violations":
        figure = counts_chart(table.frame, table.row_names)
        show.chart(figure, "counts_chart", alt="Violations in this run and in the paper")
    text = table.as_text(_PUBLISHED)
    st.container(key=f"table_{table.name}").table(text, hide_index=True, border="horizontal")
    key = ":orange[(Orange, in brackets)]: the paper's. " * table.has_published
    st.caption(key + escape(table.reading))
    show.csv_download(
        "CSV",
        partial(csv_text, table.frame),
        f"{study_name}-{table.name}.csv",
        key=f"csv_{table.name}",
        type="tertiary",
    )
