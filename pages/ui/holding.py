"""The sidebar's choice of what to measure: one asset of the data, or the portfolio."""

import streamlit as st

from pages.ui import show
from pages.ui.choices import Choices, choose, forget_asset
from pages.ui.controls import bound
from pages.ui.settings import Holding
from pages.ui.sources import current_prices
from pages.ui.text import escape
from varcore.data.prices import Prices
from varcore.validation.subject import as_subject


def pick_holding(choices: Choices) -> Holding:
    st.segmented_control(
        "Measure",
        (False, True),
        format_func=lambda whole: "The portfolio" if whole else "One asset",
        required=True,
        width="stretch",
        label_visibility="collapsed",
        **bound("portfolio", choices.portfolio, lambda whole: choose(portfolio=whole)),
    )
    if choices.portfolio:
        with show.boundary():
            return _portfolio()
        st.warning("Until the portfolio is mended, the pages show one asset.")
    prices = current_prices()
    return _asset(prices, _pick_asset(prices.assets, choices.asset))


def _pick_asset(names: tuple[str, ...], wanted: str | None) -> str:
    name = wanted if wanted in names else names[0]
    if len(names) > 1:
        st.selectbox("Asset", names, **bound("asset", name, lambda asset: choose(asset=asset)))
    if wanted not in (None, name):
        st.caption(escape(f"The data has no {wanted}, so this is {name}."))
        forget_asset()
    return name


def _portfolio() -> Holding:
    from pages.ui.book import current_portfolio  # not on the way to the first chart

    book = current_portfolio()
    return Holding(book, None, book.digest, "the portfolio", book.currency)


def _asset(prices: Prices, name: str) -> Holding:
    """Kept for the session, which spares each redraw the selection and its digest."""
    source, holding = st.session_state.get("holding", (None, None))
    if source is not prices or holding.prices.assets != (name,):
        one = prices.select(name)
        currency = one.currencies.get(name, "")
        holding = Holding(as_subject(one), one, one.digest, one.title(name), currency)
        st.session_state["holding"] = prices, holding
    return holding
