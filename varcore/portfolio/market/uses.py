"""Each derivative's columns of the prices, or why it is left out."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from varcore.data.differences import went_negative
from varcore.data.prices import Prices
from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.notes import INFO, WARNING, Note
from varcore.portfolio.holdings import Holdings
from varcore.portfolio.instruments.base import Instrument
from varcore.portfolio.market.columns import find_column, series_column

ASKED = "On request."


class Use(NamedTuple):
    instrument: Instrument
    columns: tuple[str, ...] = ()
    left_out: str = ""  # why


def find_uses(
    holdings: Holdings, prices: Prices, curves: Collection[str], faults: Mapping[int, str]
) -> tuple[Use, ...]:
    asked = () if isinstance(holdings.leave_out, bool) else holdings.leave_out
    unwanted, uses = {name.lower() for name in asked}, []
    for place, held in enumerate(holdings.derivatives):
        try:
            if why := ASKED if held.name.lower() in unwanted else faults.get(place):
                raise InputError(why)
            if held.curve_among(holdings.curve_conventions) not in (None, *curves):
                raise InputError("There is no curve to value it. Add a history of yields.")
            uses.append(Use(held, tuple(_column(held, s, holdings, prices) for s in held.series)))
        except InputError as error:
            uses.append(Use(held, left_out=str(error)))
    return tuple(uses)


def differenced(holdings: Holdings, uses: Iterable[Use], prices: Prices) -> dict[str, str]:
    """The columns that are to move by differences, with their kinds. A derivative's underlying
    does if it has closed below zero, since that day would otherwise be lost."""
    kinds, negative = {}, went_negative(prices)
    for name in holdings.differences:
        if (column := find_column(name, prices)) is None:
            raise InputError(
                f"{quoted(name)} is to move by differences, and there is no such column. Choose "
                f"from {listed(prices.assets, 12)}.",
                "differences",
            )
        kinds[column] = prices.moves.get(column, "levels")
    for held, columns, _ in uses:
        for name, column in zip(held.series, columns, strict=False):
            if name in held.differenced:
                kinds[column] = "yields"
            elif column in negative:
                kinds.setdefault(column, "levels")
    return kinds


def left_out_notes(uses: Iterable[Use]) -> Iterator[Note]:
    owners: dict[str, list[str]] = {}
    for use in uses:
        if use.left_out:
            owners.setdefault(use.left_out, []).append(use.instrument.name)
    for why, names in owners.items():
        text = f"Left out: {listed(map(quoted, names))}. {why}"
        yield Note(text, "left out", INFO if why == ASKED else WARNING)


def _column(held: Instrument, series: str, holdings: Holdings, prices: Prices) -> str:
    column = series_column(held, series, holdings, prices)
    if column is None or prices.quote_counts[column] < 2:
        remedy = f", or choose from {listed(prices.assets, 12)}" * bool(prices.assets)
        raise InputError(f"There are no prices for {quoted(series)}. Load them{remedy}.")
    return column
