"""The visitor's data, portfolio and sidebar as a `Case`, and back."""

from dataclasses import replace
from typing import Any

from pages.ui.choices import choose, current_case
from pages.ui.portfolio.draft import current_curve, current_holdings, restore_book, try_again
from pages.ui.sources import DEFAULT_SOURCE, current_prices, current_source, request_source
from varcore.cases.case import Case
from varcore.data.samples import SAMPLES
from varcore.data.source import Source
from varcore.errors import InputError
from varcore.portfolio.holdings import CASH


def asset_case(asset: str | None = None) -> Case:
    """Of that asset in the current data, or else of the sidebar's."""
    wanted, assets = asset or current_case().asset, current_prices().assets
    return replace(
        current_case(),
        source=current_source(),
        asset=wanted if wanted in assets else assets[0],
        portfolio=False,
    )


def portfolio_case() -> Case:
    """Raises InputError while a row of the Portfolio page is half filled."""
    held: dict[str, Any] = {
        "holdings": current_holdings(),
        "curve": current_curve(),
        "portfolio": True,
    }
    return replace(asset_case(), asset=None, position=Case.position, **held)


def shown_case() -> Case:
    return portfolio_case() if current_case().portfolio else asset_case()


def whole_view() -> tuple[Case, str | None]:
    """Both the asset and the portfolio; and why the portfolio is left out, if it is."""
    view = asset_case()
    try:
        holdings = current_holdings()
    except InputError as error:
        return view, f"The Portfolio page's table is left out until it is mended. {error}"
    whole = current_case().portfolio
    return replace(view, holdings=holdings, curve=current_curve(), portfolio=whole), None


def show_case(case: Case) -> None:
    """Meant for callbacks; anywhere else, follow it with a rerun or a change of page."""
    request_source(source_for(case))
    if case.holdings is not None:
        restore_book(case.holdings, case.curve)
        try_again()
    choose(**case.settings, asset=case.asset, portfolio=case.portfolio)


def source_for(case: Case) -> Source:
    """The dashboard always has data, even for holdings that fetch all their own prices."""
    source = case.source
    if source.names or source.uploads:
        return source
    positions = case.holdings.positions if case.holdings else ()
    assets = [held.asset for held in positions if held.asset.lower() != CASH]
    if not (source.start or source.end):
        return DEFAULT_SOURCE
    # The default sample may have no prices between these dates.
    first = assets[0] if assets else "eurusd"
    return replace(source, names=(f"sample:{first}" if first.lower() in SAMPLES else first,))
