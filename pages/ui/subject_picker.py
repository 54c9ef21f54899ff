"""The sidebar's choice of what to measure: one asset of the data, or the portfolio."""

import streamlit as st

from pages.ui.choices import AS_PRICES, choose, current_case, forget_asset
from pages.ui.controls import bound
from pages.ui.sources import awaited_source, current_prices
from pages.ui.text import escape
from pages.ui.workspace.hooks import watched_name
from varcore.cases.case import Case
from varcore.cases.job import Job
from varcore.data.prices import Prices
from varcore.errors import InputError


def pick_subject(case: Case) -> tuple[Job, InputError | None]:
    st.segmented_control(
        "Measure",
        (False, True),
        format_func=lambda whole: "The portfolio" if whole else "One asset",
        required=True,
        width="stretch",
        label_visibility="collapsed",
        **bound("portfolio", case.portfolio, lambda whole: choose(portfolio=whole)),
    )
    if not case.portfolio:
        return asset_job(case, pick=True), None
    try:
        return _portfolio(case), None
    except InputError as error:
        return asset_job(case, pick=False), error


def asset_job(case: Case, pick: bool) -> Job:
    prices, wanted = current_prices(), case.asset
    names = prices.assets
    name = wanted if wanted is not None and wanted in names else names[0]
    if pick and len(names) > 1:
        st.selectbox(
            "Asset", names, **bound("asset", name, lambda asset: choose(asset=asset, **AS_PRICES))
        )
    if pick and wanted not in (None, name) and not awaited_source():
        st.caption(escape(f"The data has no {wanted}, so this is {name}."))
        forget_asset()
        case = current_case()
    elif pick and case.moves and wanted is None and not awaited_source():
        choose(asset=name)  # so that other data is not measured in the same way
    return Job.of(_asset(prices, name), case)


def _portfolio(case: Case) -> Job:
    from pages.ui.portfolio.draft import current_portfolio  # not on the way to the first chart

    return Job.of(current_portfolio(), case, watched_name())


def _asset(prices: Prices, name: str) -> Prices:
    """Kept for the session, which spares each redraw the selection and its digest."""
    source, one = st.session_state.get("selected", (None, None))
    if source is not prices or one.assets != (name,):
        one = prices.select(name)
        st.session_state["selected"] = prices, one
    return one
