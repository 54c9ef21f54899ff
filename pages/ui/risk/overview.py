"""Risk's table of every asset in the data, and the way from it to a portfolio."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.ui import show
from pages.ui.choices import choose
from pages.ui.compute import cached
from pages.ui.sources import current_prices
from pages.ui.text import escape
from varcore.cases.job import Job
from varcore.data.wording import counted
from varcore.methods.naming import method_name
from varcore.presentation.formats import money
from varcore.presentation.outlook import measure_text
from varcore.presentation.overview import overview

# The shape differs as well as the colour.
_ZONES = {"green": "\N{CHECK MARK} Green", "amber": "\N{WHITE UP-POINTING TRIANGLE} Amber"}
_ZONES["red"] = "\N{BALLOT X} Red"


def has_several(job: Job) -> bool:
    return job.prices is not None and len(current_prices().assets) > 1


def is_due(job: Job) -> bool:
    """Once for each data of many assets, unless an asset was chosen. A link's tab wins."""
    if not has_several(job):
        return False
    before, now = st.session_state.get("overview_of"), current_prices().assets
    st.session_state["overview_of"] = now
    return before != now and job.case.asset is None


def table(job: Job) -> None:
    prices, case, column = current_prices(), job.case, st.column_config
    key = ("overview", prices.digest, *case.settings.values())
    found = cached(key, partial(overview, prices, case), "Measuring each asset")
    shown = found.assign(var=100 * found["var"], es=100 * found["es"]).replace({"zone": _ZONES})
    if (shown["name"] == shown.index).all():
        shown = shown.drop(columns="name")
    if found["var"].count() == found["var_money"].count():  # only a P&L has no share
        shown = shown.drop(columns=["var_money", "es_money"])
    columns = {
        "_index": column.TextColumn("Asset"),
        "name": "Name",
        "date": column.DateColumn("As of", format="YYYY-MM-DD") if _dated(job) else "As of",
        "var": column.NumberColumn("VaR", format="%.2f%%"),
        "es": column.NumberColumn("ES", format="%.2f%%"),
        "var_money": column.NumberColumn("VaR in money", format="%,.0f"),
        "es_money": column.NumberColumn("ES in money", format="%,.0f"),
        "zone": "Traffic light",
        "violations": "Violations",
        "tested": "Of forecasts",
        "warnings": column.TextColumn("Warnings", width="large"),
    }
    actions = st.container(horizontal=True, vertical_alignment="center")
    # A tick is a row's place, so it must not outlive this order of the rows.
    table_key = f"overview_{hash(tuple(found.index))}"
    ticked = show.table(shown, column_config=columns, on_select="rerun", key=table_key)
    chosen = [found.index[row] for row in ticked.selection.rows]
    assets = [name for name in prices.assets if name in chosen or not chosen]
    with actions:
        which = f"the {len(assets):,} ticked" if chosen else f"all {len(assets):,}"
        if len(chosen) == 1:
            st.button(escape(f"Show {chosen[0]}"), on_click=_show, args=(chosen[0],))
        elif st.button(f"Make a portfolio of {which}", "overview_portfolio", type="primary"):
            _hold(assets, case.position)
        st.caption(
            f"In equal weights, {escape(money(case.position, job.currency))} in all. It replaces "
            "the positions on the Portfolio page." * (len(chosen) != 1)
        )
    warned = int((found["warnings"] != "").sum())
    st.caption(
        escape(f"{measure_text(job)} of each asset alone, by {method_name(job.method)}. ")
        + f" {counted(warned, 'asset')} with a warning." * bool(warned)
        + " Click a heading to sort, and tick rows to choose among them."
    )


def _dated(job: Job) -> bool:
    return job.prices is not None and job.prices.close.index.dtype.kind == "M"


def _show(asset: str) -> None:
    choose(asset=asset)
    st.session_state["tab"] = "Record"


def _hold(assets: list[str], position: float) -> None:
    # Not on the way to the first chart.
    from pages.ui.portfolio.draft import restore_book
    from varcore.portfolio.example import equal_weights
    from varcore.portfolio.holdings import Holdings

    held = (replace(one, size=-one.size) if position < 0 else one for one in equal_weights(assets))
    restore_book(Holdings(tuple(held), value=abs(position)))
    choose(portfolio=True)
    st.switch_page("pages/portfolio.py")
