"""The controls that choose the data, and the refusal of a load."""

import datetime
from dataclasses import replace
from typing import Any

import streamlit as st

from pages.ui import show
from pages.ui.arrivals import without_positions
from pages.ui.controls import bound
from pages.ui.sources import (
    DEFAULT_SOURCE,
    UPLOADED,
    Request,
    Visit,
    own_entry,
    request_source,
    settled,
    this_visit,
)
from pages.ui.text import escape
from varcore.data.files import FileError
from varcore.data.lookup import split_names
from varcore.data.options import CHOICES
from varcore.data.providers.catalogue import CATALOGUE
from varcore.data.providers.search import Candidate
from varcore.data.samples import SAMPLES, live_name
from varcore.data.source import Source, Upload
from varcore.data.wording import listed
from varcore.notes import warnings_in

NAMED_SOURCES = {
    **{f"sample:{name}": f"{title} (sample)" for name, title in SAMPLES.items()},
    **{name: f"{title} ({name})" for name, title in CATALOGUE.items()},
}


def source_picker() -> None:
    visit = settled()
    source = visit.source
    shown = None if visit.awaited else own_entry(source) or source.names[0]
    labels = {entry: describe(own) for entry, own in visit.own.items()} | NAMED_SOURCES
    st.selectbox(
        "Data",
        [*labels, *([] if shown in labels or shown is None else [shown])],
        index=None if shown is None else 0,
        format_func=lambda name: labels.get(name, name),
        accept_new_options=True,
        help="Search the list, or type a company's name, an ISIN or any Yahoo ticker. The Data "
        "page has more ways to load.",
        **bound("data", shown, _pick, labels[shown] if shown in visit.own else ""),
    )
    if not visit.awaited:
        _offer_matches(visit)
        _offer_live(visit)
    upload_box("sidebar")
    if source.start or source.end:
        st.caption(f"From {source.start or 'the start'} to {source.end or 'the end'}.")
    # One that has a remedy stands beside the figure, with its button.
    for sentence in [n for n in warnings_in(visit.loaded.prices.remarks) if not n.remedy]:
        st.warning(escape(sentence), icon=":material/cloud_off:")
    if not visit.awaited:
        show_failure("sidebar")


def own_prices_box() -> None:
    """For a portfolio, which fetches what it lacks: a sample or a ticker plays no part in it."""
    visit = settled()
    source = visit.source
    if visit.own or visit.awaited or source.start or source.end:
        source_picker()
        return
    upload_box("sidebar", help="For positions that have no ticker: a column of prices for each.")
    show_failure("sidebar")


def _offer_live(visit: Visit) -> None:
    source = visit.source
    if source.uploads or source.end or len(source.names) != 1:
        return
    last = visit.loaded.prices.close.index[-1]
    if (live := live_name(source.names[0])) and (datetime.date.today() - last.date()).days > 365:
        st.button(
            f"It ends in {last.year}. Get today's prices",
            "data_live",
            f"Fetches {escape(live)}.",
            on_click=request_source,
            args=(replace(source, names=(live,), repair=()),),
            type="tertiary",
            icon=":material/update:",
        )


def describe(source: Source) -> str:
    names = source.names
    if not own_entry(source):
        names = (NAMED_SOURCES.get(names[0], names[0]),)
    return listed([*(upload.name for upload in source.uploads), *names], 3)


def upload_box(place: str, **arguments: Any) -> None:
    """Prices replace the data. The box is then emptied, so it never lists what is not in use."""
    visit = this_visit()
    key = f"upload_{place}_{visit.uploads_taken}"

    def take() -> None:
        if files := st.session_state.get(key):
            visit.uploads_taken += 1
            uploads = tuple(Upload(file.name, file.getvalue()) for file in files)
            if uploads := without_positions(uploads):
                request_source(Source(uploads=uploads), place)

    st.file_uploader(
        "Upload prices or positions",
        accept_multiple_files=True,
        key=key,
        on_change=take,
        **arguments,
    )


def show_failure(place: str) -> None:
    """The last refusal, with a button for each answer if it is a question."""
    visit = settled()
    if visit.failure is None or place != ("sidebar" if visit.awaited else visit.failure[0].place):
        return
    request, error = visit.failure
    show.refusal(error)
    with st.container(horizontal=True, vertical_alignment="center"):
        if isinstance(error, FileError) and error.option in CHOICES:
            for choice in error.choices:
                answered = with_options(request.source, error.upload, **{error.option: choice})
                label = CHOICES[error.option][str(choice)]
                st.button(label, type="primary", on_click=request_source, args=(answered, place))
        if visit.awaited is None:
            st.button("Dismiss", "data_dismiss", on_click=setattr, args=(visit, "failure", None))
            st.caption(escape(f"Still showing {describe(visit.source)}."))
            return
        if visit.awaited.names != UPLOADED:
            st.button("Try again", "data_again", on_click=request_source, args=(visit.awaited,))
        st.button("Show a sample instead", on_click=request_source, args=(DEFAULT_SOURCE,))


def with_options(source: Source, upload: Upload, **changes: Any) -> Source:
    changed = replace(upload, options=replace(upload.options, **changes))
    return replace(source, uploads=tuple(changed if u is upload else u for u in source.uploads))


def _pick(name: str | None) -> None:
    visit = this_visit()
    if name in visit.own:
        request_source(visit.own[name])
    elif name:
        visit.pending = Request(Source(split_names(name)), typed=name)


def _offer_matches(visit: Visit) -> None:
    """A search chose the data, so say what it chose, and offer the rest."""
    matches: dict[tuple[str, ...], Candidate] = {(match.symbol,): match for match in visit.matches}
    if visit.source.uploads or (shown := matches.get(visit.source.names)) is None:
        return
    if len(matches) > 1:
        st.selectbox(
            "Matches",
            visit.matches,
            format_func=lambda match: f"{match.symbol}, {match.exchange}: {match.name}",
            **bound("match", shown, lambda match: request_source(Source((match.symbol,)))),
        )
    st.caption(escape(f"Found {shown.name or shown.symbol} ({shown.exchange})."))
