"""What was read from a file of positions, before it replaces the table."""

from functools import partial
from typing import Any

import streamlit as st

from pages.ui import show
from pages.ui.arrivals import Arrival, hand_in, waiting
from pages.ui.controls import bound
from pages.ui.portfolio.draft import beside_positions, draft, restore_book, terms_for
from pages.ui.sources import current_prices, request_source
from pages.ui.text import escape
from varcore.data.source import Source, Upload
from varcore.data.wording import listed
from varcore.errors import InputError
from varcore.notes import warnings_in
from varcore.portfolio.statements.answers import NAMES
from varcore.portfolio.statements.headings import ROLES
from varcore.portfolio.statements.listing import Listing, read_positions
from varcore.presentation.statements import answer_label, lines_table, total_sentence

_TALLEST = 10
_MOST_ANSWERS = 12
_HOLDS = {"quantity": "Quantities, at today's prices", "value": "The file's values"}


def receive(content: bytes | str, name: str) -> None:
    """For callbacks. Typed lines leave nothing to look over, and are used at once."""
    arrival = Arrival(content, name, seen=True)
    try:
        listing = _listing(arrival)
    except InputError as error:
        if not _is_question(error):
            raise
    else:
        if isinstance(content, str) and listing.columns.empty:
            return _use(listing)
    hand_in(arrival)
    draft().positions.edition += 1


def draw() -> bool:
    """Whether a file is waiting."""
    if (arrival := waiting()) is None:
        return False
    with st.container(border=True, key="statement"):
        st.subheader(f"Check what was read from {escape(arrival.name)}", anchor=False)
        if arrival.unread:
            show.message(
                f"One file of positions is read at a time, so not {listed(arrival.unread)}."
            )
        try:
            listing = _listing(arrival)
        except InputError as error:
            _ask(arrival, error)
            _buttons(arrival, None)
        else:
            _lines(listing)
            _buttons(arrival, listing)
            _roles(arrival, listing)
            show.folded(listing.notes)
    return True


def _listing(arrival: Arrival) -> Listing:
    return read_positions(arrival.content, arrival.name, current_prices().assets, **arrival.answers)


def _lines(listing: Listing) -> None:
    st.markdown(f"**{escape(total_sentence(listing))}**")
    show.warnings(listing.notes, "statement_remedy")
    table, number = lines_table(listing), st.column_config.NumberColumn
    formats = {"Quantity": "localized", "Price": "%,.2f", "Value": "%,.2f", "Weight": "percent"}
    show.table(
        table,
        column_config={name: number(format=form) for name, form in formats.items()},
        hide_index=True,
        height="content" if len(table) <= _TALLEST else 36 * (_TALLEST + 1),
    )


def _buttons(arrival: Arrival, listing: Listing | None) -> None:
    sheet = draft().positions
    with st.container(horizontal=True, vertical_alignment="center"):
        if listing:
            use = partial(sheet.attempt, partial(_use, listing))
            st.button("Use these positions", "use_statement", type="primary", on_click=use)
        st.button("Keep the present ones", on_click=hand_in, args=(None,))
        if arrival.answers:
            st.button("Undo my answers", type="tertiary", on_click=arrival.answers.clear)
        if arrival.by_guess:
            st.button(
                "Read it as prices instead", type="tertiary", on_click=_as_prices, args=(arrival,)
            )
    if sheet.fault:
        show.refusal(sheet.fault)


def _roles(arrival: Arrival, listing: Listing) -> None:
    columns = listing.columns.drop_duplicates("heading")
    if columns.empty:
        return
    with st.expander("What each column holds", expanded=bool(arrival.answers)):
        with st.container(horizontal=True):
            for heading, role, example in columns.itertuples(index=False):
                st.selectbox(
                    escape(heading),
                    ROLES,
                    format_func=ROLES.__getitem__,
                    help=escape(f"For example: {example}") if example else None,
                    width=190,
                    **bound(f"role_{heading}", role, partial(_give_role, arrival, heading)),
                )
        if listing.table[["quantity", "value"]].notna().all(axis=1).any():
            held = arrival.answers.get("hold", "quantity")
            st.radio(
                "Measure",
                _HOLDS,
                format_func=_HOLDS.__getitem__,
                horizontal=True,
                **bound("hold", held, partial(_answer, arrival, "hold")),
            )


def _ask(arrival: Arrival, error: InputError) -> None:
    if not _is_question(error) or error.option is None:
        return show.refusal(error)
    st.warning(show.worded(error), icon=":material/help:")
    with st.container(horizontal=True):
        for place, choice in enumerate(error.choices[:_MOST_ANSWERS]):
            label, answer = escape(answer_label(error.option, choice)), (error.option, choice)
            st.button(label, f"answer_{place}", on_click=_answer, args=(arrival, *answer))


def _is_question(error: InputError) -> bool:
    return error.option in NAMES and bool(error.choices)


def _answer(arrival: Arrival, option: str, choice: Any) -> None:
    if option == "roles":
        _give_role(arrival, *choice.rpartition("=")[::2])
    elif option == "short":
        arrival.answers["short"] = [*arrival.answers.get("short", ()), choice]
    else:
        arrival.answers[option] = choice


def _give_role(arrival: Arrival, heading: str, role: str) -> None:
    arrival.answers["roles"] = arrival.answers.get("roles", {}) | {heading: role}


def _use(listing: Listing) -> None:
    state = draft()
    terms = beside_positions(terms_for(listing.positions))
    fetched = any(own.source != "file" for own in terms.curve_conventions.values())
    holdings = listing.holdings(current_prices(), terms, curve=fetched or state.curve is not None)
    restore_book(holdings, state.curve)
    state.given_base = "" if terms.base else holdings.base
    notes = listing.reading_notes
    state.positions.notes = warnings_in(notes) if waiting() else notes
    hand_in(None)


def _as_prices(arrival: Arrival) -> None:
    content = arrival.content if isinstance(arrival.content, bytes) else arrival.content.encode()
    request_source(Source(uploads=(Upload(arrival.name, content),)))
    hand_in(None)
