"""The server's side of keeping work: it waits for the browser's copy, and sends it each change.

A cookie says that there is work, so that a new visitor's first chart waits for nothing.
"""

import base64
import hashlib
import logging
import secrets
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.ui.keeping.parcels import unwrap, wrap
from pages.ui.scripts import component
from pages.ui.sources import last_upload
from pages.ui.text import escape
from pages.ui.url import url_value
from varcore.errors import InputError
from varcore.limits import MAX_UPLOAD_BYTES

if TYPE_CHECKING:
    from pages.ui.keeping.shelf import Shelf

MAX_KEPT_BYTES = MAX_UPLOAD_BYTES * 3 // 2  # Streamlit sends no message above 200 MB
_COOKIE = "varcore_kept"
_NOT_KEPT = "Save the workspace to keep it."
_PROBLEMS = {
    "lost": "The browser no longer has it: its storage was cleared, or cannot be read.",
    "behind": "Your last changes could not be kept, since the browser had no room for them.",
    "newer": "It was kept by a newer varcore.",
}
_component = component("keeper")


@dataclass
class _Keeper:
    waiting: bool  # for the browser's copy
    session: str = field(default_factory=lambda: secrets.token_hex(8))
    incoming: bytearray = field(default_factory=bytearray)
    total: int = 0
    settled: bool = False  # the browser's copy was restored or declined
    faults: list[str] = field(default_factory=list)
    inherited: list[str] = field(default_factory=list)  # the parts that this session answers for
    shelf: "Shelf | None" = None
    held: set[str] = field(default_factory=set)  # the blobs that the browser has
    kept: bool | None = None  # whether its last attempt succeeded
    too_large: bool = False
    forgetting: bool = False


def work_is_ready(slot: DeltaGenerator) -> bool:
    """False, with the reason on the page, while earlier work is on its way or cannot be read."""
    keeper = _keeper()
    if keeper.waiting and keeper.total and len(keeper.incoming) >= keeper.total:
        _restore(keeper)
    if not (keeper.waiting or keeper.faults):
        return True
    with slot:
        _exchange()
    if keeper.waiting:
        st.progress(len(keeper.incoming) / (keeper.total or 1), "Restoring your work")
        st.button("Go on without it", type="tertiary", on_click=_go_on)
    else:
        cause = escape(" ".join(keeper.faults))
        st.error(f"**Your work could not be fully restored.** {cause}", icon=":material/error:")
        st.button("Go on with what is left", type="primary", on_click=_go_on)
    return False


def keep_work() -> None:
    keeper = _keeper()
    # The rest is not on the way to the first chart.
    if keeper.shelf or last_upload() or "draft" in st.session_state or "board" in st.session_state:
        _shelve(keeper)
    _exchange()


def _keeper() -> _Keeper:
    if "keeper" not in st.session_state:
        # Some hosts strip cookies. A link that needs the visitor's own work then says as much.
        needs_work = url_value("data") == "upload" or url_value("portfolio") is not None
        has_work = any(name.startswith(_COOKIE) for name in st.context.cookies)
        in_browser = st.context.timezone is not None
        st.session_state["keeper"] = _Keeper(in_browser and (has_work or needs_work))
    return st.session_state["keeper"]


def _shelve(keeper: _Keeper) -> None:
    from pages.ui.keeping.parts import VIEW, current_parts
    from pages.ui.keeping.shelf import Shelf

    parts = current_parts()
    if keeper.shelf is None and list(parts) == [VIEW]:
        return
    keeper.shelf = keeper.shelf or Shelf()
    keeper.shelf.put(parts)
    keeper.held &= keeper.shelf.blobs.keys()
    keeper.too_large = sum(map(len, keeper.shelf.blobs.values())) > MAX_KEPT_BYTES


def _restore(keeper: _Keeper) -> None:
    from pages.ui.keeping.parts import VIEW, current_parts, restore_parts
    from pages.ui.keeping.shelf import Shelf

    shelf = Shelf()
    try:
        header, blobs = unwrap(bytes(keeper.incoming))
        keeper.inherited = list(header["parts"])
        faults = [_PROBLEMS[header["problem"]]] if header["problem"] else []
        faults += shelf.take(header["parts"], blobs)
        restore_parts(shelf.parts)
        # A link's settings are no change of the visitor's, so they replace nothing that is kept.
        if VIEW in shelf.parts:
            shelf.parts[VIEW] = current_parts()[VIEW]
    except InputError as error:
        faults, keeper.inherited = [str(error)], []
    except Exception:
        logging.getLogger("varcore").exception("Kept work could not be read")
        faults, keeper.inherited = ["It is damaged."], []
    if keeper.inherited:
        keeper.shelf, keeper.held = shelf, set(shelf.blobs)
    # Only now: loading may be interrupted by a redraw, which then starts again.
    keeper.faults, keeper.incoming = faults, bytearray()
    keeper.waiting, keeper.settled = False, True


def _go_on() -> None:
    keeper = _keeper()
    keeper.waiting, keeper.settled, keeper.faults = False, True, []


@st.fragment
def _exchange() -> None:
    """A fragment, so that the browser's receipt redraws nothing else."""
    keeper = _keeper()
    if st.session_state.pop("keeper_redraw", False):
        st.rerun()
    shelf = None if keeper.waiting or keeper.faults else keeper.shelf
    header = {
        "session": keeper.session,
        "owner": _owner(),
        "waiting": keeper.waiting,
        "received": None if keeper.settled else len(keeper.incoming),
        "inherited": keeper.inherited if keeper.kept is None else [],
        "parts": shelf and shelf.manifest,
        "kept": keeper.kept,
        "refused": keeper.too_large,
        "forget": keeper.forgetting,
    }
    blobs = shelf.blobs if shelf and not keeper.too_large else {}
    parcel = wrap(header, {digest: b for digest, b in blobs.items() if digest not in keeper.held})
    _component(key="keeper_line", data=parcel, height=0, on_message_change=_hear)
    if shelf:
        _status(keeper)


def _hear() -> None:
    keeper = _keeper()
    message: Any = st.session_state["keeper_line"].get("message")
    if not isinstance(message, dict) or message.get("session") != keeper.session:
        return
    if "piece" not in message:
        keeper.kept = message["kept"]
        keeper.held = set(message["held"])
    elif not keeper.settled and message["at"] == len(keeper.incoming):
        if len(keeper.incoming) > 2 * MAX_KEPT_BYTES:
            keeper.faults, keeper.waiting, keeper.settled = ["It is too large."], False, True
            keeper.incoming = bytearray()
        else:
            keeper.incoming += base64.b64decode(message["piece"])
            keeper.waiting, keeper.total = True, int(message["total"])
        st.session_state["keeper_redraw"] = True


def _status(keeper: _Keeper) -> None:
    if keeper.too_large:
        limit = f"{MAX_KEPT_BYTES // 2**20} MB"
        st.warning(f"Your work is past the {limit} that a reload keeps. {_NOT_KEPT}")
    elif keeper.kept is False:
        st.warning(f"This browser will not store your work, so a reload loses it. {_NOT_KEPT}")
    with st.container(horizontal=True, vertical_alignment="center", key="kept"):
        if keeper.kept and not keeper.too_large:
            st.caption(":material/check: Kept in this browser", width="content")
        with st.popover("Forget", type="tertiary"):
            st.write(
                "This removes your uploads, positions and watched portfolios from this browser, "
                "and starts afresh."
            )
            st.button("Forget my work", on_click=setattr, args=(keeper, "forgetting", True))


def _owner() -> str:
    """People who sign in on one browser do not get each other's work."""
    who = st.user.get("is_logged_in") and (st.user.get("sub") or st.user.get("email"))
    return hashlib.sha256(str(who).encode()).hexdigest()[:12] if who else ""
