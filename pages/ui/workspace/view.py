"""The visitor's data, portfolio and sidebar as a `Setup`, and back."""

from dataclasses import fields, replace

from pages.ui.book import current_curve, current_holdings, restore_book, try_again
from pages.ui.choices import choose, current_choices
from pages.ui.sources import DEFAULT_SOURCE, current_prices, current_source, request_source
from varcore.data.samples import SAMPLES
from varcore.data.source import Source
from varcore.errors import InputError
from varcore.portfolio.holdings import CASH
from varcore.presentation.case import Terms
from varcore.workspace.entries import Setup


def current_terms() -> Terms:
    choices = current_choices()
    return Terms(**{entry.name: getattr(choices, entry.name) for entry in fields(Terms)})


def asset_setup(asset: str | None = None) -> Setup:
    """Of that asset in the current data, or else of the sidebar's."""
    wanted, assets = asset or current_choices().asset, current_prices().assets
    return Setup(current_source(), current_terms(), wanted if wanted in assets else assets[0])


def portfolio_setup() -> Setup:
    """Raises InputError while a row of the Portfolio page is half filled."""
    terms = replace(current_terms(), position=Terms.position)
    return Setup(current_source(), terms, None, current_holdings(), current_curve(), True)


def shown_setup() -> Setup:
    return portfolio_setup() if current_choices().portfolio else asset_setup()


def whole_view() -> tuple[Setup, str | None]:
    """Both the asset and the portfolio; and why the portfolio is left out, if it is."""
    view = asset_setup()
    try:
        holdings = current_holdings()
    except InputError as error:
        return view, f"The Portfolio page's table is left out until it is mended. {error}"
    whole = current_choices().portfolio
    return replace(view, holdings=holdings, curve=current_curve(), portfolio=whole), None


def show_setup(setup: Setup) -> None:
    """Meant for callbacks; anywhere else, follow it with a rerun or a change of page."""
    request_source(source_for(setup))
    if setup.holdings is not None:
        restore_book(setup.holdings, setup.curve)
        try_again()
    choose(**vars(setup.terms), asset=setup.asset, portfolio=setup.portfolio)


def source_for(setup: Setup) -> Source:
    """The dashboard always has data, even for holdings that fetch all their own prices."""
    source = setup.source
    if source.names or source.uploads:
        return source
    positions = setup.holdings.positions if setup.holdings else ()
    assets = [held.asset for held in positions if held.asset.lower() != CASH]
    if not (source.start or source.end):
        return DEFAULT_SOURCE
    # The default sample may have no prices between these dates.
    first = assets[0] if assets else "eurusd"
    return replace(source, names=(f"sample:{first}" if first.lower() in SAMPLES else first,))
