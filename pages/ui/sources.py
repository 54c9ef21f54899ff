"""Where a visitor's prices come from. A load that fails leaves the last good data in place."""

import datetime
import logging
from dataclasses import dataclass, field, replace

import streamlit as st

from pages.ui.url import keep_in_url, url_value
from varcore.cases.remedies import reread
from varcore.data.lookup import Found, load_typed, split_names
from varcore.data.prices import Prices
from varcore.data.providers.search import Candidate
from varcore.data.source import Loaded, Source, load_source
from varcore.errors import InputError

DEFAULT_SOURCE = Source(("sample:sp500",))
LINK_PARAMETERS = ("data", "start", "end", "repair")
UPLOADED = ("upload",)
# The picker's entries for the last upload and the last list. Nobody can type them.
_UPLOAD, _LIST = "\N{WORD JOINER}upload", "\N{WORD JOINER}list"


@dataclass(frozen=True)
class Request:
    source: Source
    place: str = "sidebar"  # where a refusal is shown
    refresh: bool = False
    typed: str = ""  # tickers or a name, which decide the source


@dataclass
class Visit:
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
    return settled().loaded


def current_source() -> Source:
    return settled().source


def last_failure() -> tuple[Request, InputError] | None:
    return settled().failure


def awaited_source() -> Source | None:
    return settled().awaited


def last_upload() -> Source | None:
    return settled().own.get(_UPLOAD)


def restore_sources(shown: Source | None, upload: Source | None, follow_link: bool) -> None:
    """From an earlier visit. A link wins, but it can only say that there was an upload."""
    visit = this_visit()
    if upload:
        visit.own[_UPLOAD] = upload
    if follow_link:
        linked, own = visit.awaited, shown if shown and shown.uploads else upload
        if not (linked and linked.names == UPLOADED and own):
            return
        shown = replace(own, start=linked.start, end=linked.end)
    if shown and shown.names != UPLOADED:
        visit.pending, visit.awaited, visit.failure = Request(shown), shown, None


def request_source(source: Source, place: str = "sidebar", *, refresh: bool = False) -> None:
    """Load on the next run. Meant for callbacks; anywhere else, follow it with `st.rerun()`."""
    this_visit().pending = Request(source, place, refresh)


def own_entry(source: Source) -> str | None:
    return _UPLOAD if source.uploads else _LIST if len(source.names) > 1 else None


def this_visit() -> Visit:
    if "data_visit" not in st.session_state:
        visit = Visit(DEFAULT_SOURCE, load_source(DEFAULT_SOURCE))
        st.session_state["data_visit"] = visit
        _read_link(visit)
    return st.session_state["data_visit"]


def settled() -> Visit:
    visit = this_visit()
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
                if entry := own_entry(found.source):
                    visit.own[entry] = found.source
            visit.pending = None
    return visit


def _load(request: Request) -> Found:
    if request.typed:
        return load_typed(request.typed)
    return Found(request.source, load_source(request.source, refresh=request.refresh))


def _read_link(visit: Visit) -> None:
    try:
        linked = _linked_source()
    except InputError as error:
        visit.failure = Request(DEFAULT_SOURCE), error
        return
    if linked.names == UPLOADED:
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
    names = UPLOADED if source.uploads else source.names
    keep_in_url(
        data=None if names == DEFAULT_SOURCE.names else ",".join(names),
        start=source.start.isoformat() if source.start else None,
        end=source.end.isoformat() if source.end else None,
        repair=None if source.uploads else ",".join(source.repair) or None,
    )
