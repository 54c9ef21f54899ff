"""A file of positions that waits to be looked over, wherever it was dropped."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from varcore.data.source import Upload


@dataclass
class Arrival:
    content: bytes | str
    name: str
    answers: dict[str, Any] = field(default_factory=dict)  # the reader's options
    unread: tuple[str, ...] = ()  # further files of positions that came with it
    by_guess: bool = False  # whether it was dropped where prices go
    seen: bool = False


def waiting() -> Arrival | None:
    return st.session_state.get("arrival")


def hand_in(arrival: Arrival | None) -> None:
    st.session_state["arrival"] = arrival


def without_positions(uploads: Sequence[Upload]) -> tuple[Upload, ...]:
    """The files of prices. A file of positions among them goes to the Portfolio page."""
    from varcore.portfolio.statements.listing import is_positions  # not for the first chart

    lists = [upload for upload in uploads if is_positions(upload.content, upload.name)]
    if lists:
        first, *others = lists
        unread = tuple(other.name for other in others)
        hand_in(Arrival(first.content, first.name, unread=unread, by_guess=True))
    return tuple(upload for upload in uploads if not any(upload is one for one in lists))


def lead_to_arrival(page: str) -> None:
    """Open the Portfolio page, once."""
    if (arrival := waiting()) and not arrival.seen:
        arrival.seen = True
        if page != "Portfolio":
            st.switch_page("pages/portfolio.py")
