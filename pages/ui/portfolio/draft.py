"""The visitor's portfolio: the tables as typed, and the Portfolio that they describe."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from pages.ui.portfolio.sheets import (
    Sheet,
    bond_row,
    bonds_in,
    instrument_row,
    instruments_in,
    position_row,
    positions_in,
)
from pages.ui.sources import current_prices, current_source
from pages.ui.text import escape
from varcore.cases.remedies import held_otherwise
from varcore.data.source import Upload
from varcore.errors import InputError
from varcore.portfolio.example import EXAMPLE
from varcore.portfolio.holdings import Holdings, Position
from varcore.portfolio.instruments.catalogue import DERIVATIVES
from varcore.portfolio.market.matching import to_leave_out
from varcore.portfolio.portfolio import Portfolio
from varcore.portfolio.sourcing import source_prices


@dataclass
class Draft:
    positions: Sheet = field(default_factory=lambda: Sheet("positions"))
    bonds: Sheet = field(default_factory=lambda: Sheet("bonds"))
    derivatives: dict[str, Sheet] = field(
        default_factory=lambda: {p: Sheet(p) for p in DERIVATIVES}
    )
    terms: Holdings = field(default_factory=Holdings)  # all but the rows of the sheets
    curve: Upload | None = None
    unasked: set[str] = field(default_factory=set)  # curves whose kind of yields is not yet known
    # What the portfolio was last built from, and the result. A refusal is kept too, so that a
    # redraw does not ask a provider for the same unknown ticker again.
    built: tuple[tuple[object, ...], Portfolio | InputError] | None = None
    unreachable: set[str] = field(default_factory=set)  # lines whose provider was down
    given_base: str = ""  # a base currency that came with the example or a file, and goes with it


def current_portfolio() -> Portfolio:
    """The same object until the tables or the data change. Raises InputError if they are amiss.

    Lines without prices are left out, which the page says beside the figure.
    """
    state, holdings = draft(), typed_holdings()
    if state.built is None or state.built[0] != _inputs(holdings):
        with st.spinner("Finding the portfolio's prices", show_time=True):
            bar = st.empty()

            def show_progress(share: float, step: str) -> None:
                bar.progress(share, escape(step))

            try:
                sourced = source_prices(
                    holdings, current_prices(), current_source(), progress=show_progress
                )
                state.unreachable = sourced.unreachable
                state.built = _inputs(holdings), sourced.book(state.curve, leave_out=True)
            except InputError as error:
                state.built = _inputs(holdings), error
            bar.empty()
    if isinstance(result := state.built[1], InputError):
        raise result.with_traceback(None)
    return result


def typed_holdings() -> Holdings:
    positions = positions_in(draft().positions.rows, current_prices().assets)
    return replace(beside_positions(draft().terms), positions=positions)


def has_own_positions() -> bool:
    """Whether the tables hold something whole, other than the example."""
    try:
        typed = typed_holdings()
    except InputError:
        return False
    return bool(typed.instruments) and typed.instruments != EXAMPLE.instruments


def beside_positions(terms: Holdings) -> Holdings:
    """With the tables of bonds and derivatives."""
    state = draft()
    sheets, bonds = state.derivatives.items(), bonds_in(state.bonds.rows)
    held = (each for p, sheet in sheets for each in instruments_in(DERIVATIVES[p], sheet.rows))
    return replace(terms, bonds=bonds, derivatives=tuple(held))


def current_holdings() -> Holdings:
    """To be kept: with the symbols found and the lines left out, so that they give the figures on
    the page. A line whose provider was only down is not left out for good."""
    state, typed = draft(), typed_holdings()
    inputs, book = state.built or (None, None)
    if not isinstance(book, Portfolio) or inputs != _inputs(typed):
        return typed
    found, symbols = book.holdings, dict(typed.symbols)
    left_out = (n for n in to_leave_out(found) if symbols.get(n, n) not in state.unreachable)
    leave_out = typed.leave_out if found.leave_out == typed.leave_out else tuple(left_out)
    return replace(typed, symbols=found.symbols, leave_out=leave_out)


def _inputs(holdings: Holdings) -> tuple[object, ...]:
    source = current_source()
    return holdings, current_prices(), draft().curve, source.start, source.end, source.repair


def current_curve() -> Upload | None:
    return draft().curve


def restore_book(holdings: Holdings, curve: Upload | None = None) -> None:
    """Replace the tables. Meant for callbacks; anywhere else, follow it with `st.rerun()`."""
    state = draft()
    state.positions.fill(map(position_row, holdings.positions))
    state.bonds.fill(map(bond_row, holdings.bonds))
    for plural, sheet in state.derivatives.items():
        sheet.fill(instrument_row(held) for held in holdings.derivatives if held.plural == plural)
    state.terms, state.curve = replace(holdings, positions=(), bonds=(), derivatives=()), curve
    if holdings == EXAMPLE:
        state.given_base = EXAMPLE.base


def terms_for(positions: Iterable[Position]) -> Holdings:
    """What still holds once these replace the table: the visitor's own base currency, and their
    choices for the lines that stay."""
    state, held = draft(), {position.asset for position in positions}
    terms = state.terms
    return replace(
        terms,
        base="" if terms.base == state.given_base else terms.base,
        symbols=tuple(pair for pair in terms.symbols if pair[0] in held),
        differences=tuple(name for name in terms.differences if name in held),
        proxies=tuple(pair for pair in terms.proxies if pair[0] in held),
        leave_out=tuple(name for name in to_leave_out(terms) if name in held),
    )


def set_terms(**changes: Any) -> None:
    draft().terms = replace(draft().terms, **changes)


def try_again() -> None:
    draft().built = None


def draft() -> Draft:
    if "draft" not in st.session_state:
        st.session_state["draft"] = Draft()
        restore_book(EXAMPLE)
    state = st.session_state["draft"]
    if changes := st.session_state.pop("new_terms", None):
        state.terms = held_otherwise(state.terms, changes)
    return state
