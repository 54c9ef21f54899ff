"""Where a visitor's prices come from. A load that fails leaves the last good data in place."""

import datetime
import logging
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from pages.ui import show
from pages.ui.arrivals import without_positions
from pages.ui.controls import bound
from pages.ui.text import escape
from pages.ui.url import keep_in_url, url_value
from varcore.cases.remedies import reread
from varcore.data.files import FileError
from varcore.data.lookup import Found, load_typed, split_names
from varcore.data.options import CHOICES
from varcore.data.prices import Prices
from varcore.data.providers.catalogue import CATALOGUE
from varcore.data.providers.search import Candidate
from varcore.data.samples import SAMPLES, live_name
from varcore.data.source import Loaded, Source, Upload, load_source
from varcore.data.wording import listed
from varcore.errors import InputError
from varcore.notes import warnings_in

DEFAULT_SOURCE = Source(("sample:sp500",))
NAMED_SOURCES = {
    **{f"sample:{name}": f"{title} (sample)" for name, title in SAMPLES.items()},
    **{name: f"{title} ({name})" for name, title in CATALOGUE.items()},
}
LINK_PARAMETERS = ("data", "start", "end", "repair")
_UPLOADED = ("upload",)
# The picker's entries for the last upload and the last list. Nobody can type them.
_UPLOAD, _LIST = "\N{WORD JOINER}upload", "\N{WORD JOINER}list"


@dataclass(frozen=True)
class Request:
    source: Source
    place: str = "sidebar"  # where a refusal is shown
    refresh: bool = False
    typed: str = ""  # tickers or a name, which decide the source


@dataclass
class _Visit:
    source: Source
    loaded: Loaded
    pending: Request | None = None
    failure: tuple[Request, InputError] | None = None
    own: dict[str, Source] = field(default_factory=dict)  # to come back to after a sample
    # What the visit began by asking for, until it loads. No figure of `source` stands in for it.
    awaited: Source | None = None
    matches: tuple[Candidate, ...] = ()  # of the last search
    uploads_taken: int = 0


def current_prices() -> Prices:
    return current_loaded().prices


def current_loaded() -> Loaded:
    return _settled().loaded


def current_source() -> Source:
    return _settled().source


def last_failure() -> tuple[Request, InputError] | None:
    return _settled().failure


def awaited_source() -> Source | None:
    return _settled().awaited


def last_upload() -> Source | None:
    return _settled().own.get(_UPLOAD)


def restore_sources(shown: Source | None, upload: Source | None, follow_link: bool) -> None:
    """From an earlier visit. A link wins, but it can only say that there was an upload."""
    visit = _visit()
    if upload:
        visit.own[_UPLOAD] = upload
    if follow_link:
        linked, own = visit.awaited, shown if shown and shown.uploads else upload
        if not (linked and linked.names == _UPLOADED and own):
            return
        shown = replace(own, start=linked.start, end=linked.end)
    if shown and shown.names != _UPLOADED:
        visit.pending, visit.awaited, visit.failure = Request(shown), shown, None


def request_source(source: Source, place: str = "sidebar", *, refresh: bool = False) -> None:
    """Load on the next run. Meant for callbacks; anywhere else, follow it with `st.rerun()`."""
    _visit().pending = Request(source, place, refresh)


def source_picker() -> None:
    visit = _settled()
    source = visit.source
    shown = None if visit.awaited else _own_entry(source) or source.names[0]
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
    upload_box("sidebar", label_visibility="collapsed")
    if source.start or source.end:
        st.caption(f"From {source.start or 'the start'} to {source.end or 'the end'}.")
    # One that has a remedy stands beside the figure, with its button.
    for sentence in [n for n in warnings_in(visit.loaded.prices.remarks) if not n.remedy]:
        st.warning(escape(sentence), icon=":material/cloud_off:")
    if not visit.awaited:
        show_failure("sidebar")


def own_prices_box() -> None:
    """For a portfolio, which fetches what it lacks: a sample or a ticker plays no part in it."""
    visit = _settled()
    source = visit.source
    if visit.own or visit.awaited or source.start or source.end:
        source_picker()
        return
    upload_box("sidebar", help="For positions that have no ticker: a column of prices for each.")
    show_failure("sidebar")


def _offer_live(visit: _Visit) -> None:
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
    if not _own_entry(source):
        names = (NAMED_SOURCES.get(names[0], names[0]),)
    return listed([*(upload.name for upload in source.uploads), *names], 3)


def upload_box(place: str, **arguments: Any) -> None:
    """Prices replace the data. The box is then emptied, so it never lists what is not in use."""
    visit = _visit()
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
    visit = _settled()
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
        if visit.awaited.names != _UPLOADED:
            st.button("Try again", "data_again", on_click=request_source, args=(visit.awaited,))
        st.button("Show a sample instead", on_click=request_source, args=(DEFAULT_SOURCE,))


def with_options(source: Source, upload: Upload, **changes: Any) -> Source:
    changed = replace(upload, options=replace(upload.options, **changes))
    return replace(source, uploads=tuple(changed if u is upload else u for u in source.uploads))


def _pick(name: str | None) -> None:
    visit = _visit()
    if name in visit.own:
        request_source(visit.own[name])
    elif name:
        visit.pending = Request(Source(split_names(name)), typed=name)


def _offer_matches(visit: _Visit) -> None:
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


def _own_entry(source: Source) -> str | None:
    return _UPLOAD if source.uploads else _LIST if len(source.names) > 1 else None


def _visit() -> _Visit:
    if "data_visit" not in st.session_state:
        visit = _Visit(DEFAULT_SOURCE, load_source(DEFAULT_SOURCE))
        st.session_state["data_visit"] = visit
        _read_link(visit)
    return st.session_state["data_visit"]


def _settled() -> _Visit:
    visit = _visit()
    if changes := st.session_state.pop("reread", None):
        visit.pending = Request(reread(visit.source, changes))
    if request := visit.pending:
        with st.spinner("Loading prices", show_time=True):
            try:
                found = _load(request)
            except InputError as error:
                # Its traceback would keep the whole parsed file in memory.
                error.__context__ = None
                visit.failure = request, error.with_traceback(None)
            except Exception:
                logging.getLogger("varcore").exception("Loading failed")
                fault = "A fault in varcore stopped this load. Try the data as plain CSV."
                visit.failure = request, InputError(fault)
            else:
                visit.source, visit.loaded = found.source, found.loaded
                visit.failure = visit.awaited = None
                if request.typed:
                    visit.matches = found.matches
                if entry := _own_entry(found.source):
                    visit.own[entry] = found.source
            visit.pending = None
    return visit


def _load(request: Request) -> Found:
    if request.typed:
        return load_typed(request.typed)
    return Found(request.source, load_source(request.source, refresh=request.refresh))


def _read_link(visit: _Visit) -> None:
    try:
        linked = _linked_source()
    except InputError as error:
        visit.failure = Request(DEFAULT_SOURCE), error
        return
    if linked.names == _UPLOADED:
        cause = "This link was made with an uploaded file, which this browser does not have."
        visit.awaited = linked
        visit.failure = Request(linked), InputError(f"{cause} Upload it again to see it.")
    elif linked != DEFAULT_SOURCE:
        visit.awaited, visit.pending = linked, Request(linked)


def _linked_source() -> Source:
    names = split_names(url_value("data") or "") or DEFAULT_SOURCE.names
    try:
        start, end = (
            datetime.date.fromisoformat(text) if (text := url_value(side)) else None
            for side in ("start", "end")
        )
    except ValueError:
        raise InputError("The link's dates cannot be read. Write them as 2020-01-31.") from None
    return Source(names, (), start, end, split_names(url_value("repair") or ""))


def write_link() -> None:
    """Uploads stay with their visitor, so a link says only that there was one."""
    source = awaited_source() or current_source()
    names = _UPLOADED if source.uploads else source.names
    keep_in_url(
        data=None if names == DEFAULT_SOURCE.names else ",".join(names),
        start=source.start.isoformat() if source.start else None,
        end=source.end.isoformat() if source.end else None,
        repair=None if source.uploads else ",".join(source.repair) or None,
    )
