"""What a portfolio assumed or left out, and input that is valid but more likely a slip."""

from collections.abc import Iterator

import pandas as pd

from varcore.data.frequency import frequency_note
from varcore.data.wording import counted, day, listed
from varcore.notes import INFO, WARNING, Note, as_notes
from varcore.portfolio.market.factors import Factors
from varcore.portfolio.valuation import Valuation

# Fewer dates than this are a difference of calendars, not a late listing.
_SLACK = 5


def assumptions(valuation: Valuation) -> tuple[Note, ...]:
    factors = valuation.factors
    remarks = [r for r in factors.prices.remarks if not r.assets or factors.used & set(r.assets)]
    calendar = [frequency_note(valuation.market.frequency), factors.alignment.note]
    said = [*_shortening(factors), *_currencies(valuation), *_sizes(valuation, remarks)]
    return as_notes([*said, *_bonds(valuation), *calendar, *remarks], "calendar")


def _shortening(factors: Factors) -> Iterator[Note]:
    """Which factors cut the history of the held ones short, at either end."""
    close = factors.close
    rates = close.columns[len(factors.assets) :][: len(factors.foreign)]
    held = [name for name in close.columns if name not in rates] or list(rates)
    for side, table in (("starts", close), ("ends", close.iloc[::-1])):
        has_quote = table.notna()
        first = pd.Series(has_quote.to_numpy().argmax(axis=0), table.columns)
        lost = int(has_quote[held].iloc[: first.max()].any(axis=1).sum())
        if lost > _SLACK:
            culprits = first.index[first >= first.max() - _SLACK]
            other, severity = ("earlier", INFO) if side == "starts" else ("later", WARNING)
            text = (
                f"The history {side} on {day(table.index[first.max()])}, for want of {other} "
                f"quotes of {listed(culprits)}. That leaves out {counted(lost, 'date')}."
            )
            yield Note(text, "calendar", severity)


def _currencies(valuation: Valuation) -> Iterator[Note]:
    factors, holdings, base = valuation.factors, valuation.holdings, valuation.factors.base
    if factors.foreign and not holdings.base:
        yield Note(
            f"No base currency was given, so it is the first position's, {base}.", "currency"
        )
    stated = zip(factors.names, factors.stated_currencies, strict=True)
    if factors.foreign and (unstated := [name for name, code in stated if not code]):
        text = f"No currency was given for {listed(unstated, 4)}: {base} is assumed."
        yield Note(text, "currency", WARNING)
    if idle := [code for code, _ in holdings.exchange_rates if code not in factors.foreign]:
        text = f"The exchange rate given for {listed(idle)} is not used by any position."
        yield Note(text, "currency", WARNING)


def _sizes(valuation: Valuation, remarks: list[Note]) -> Iterator[Note]:
    factors, positions = valuation.factors, valuation.holdings.positions
    weights = [position.size for position in positions if position.unit == "weight"]
    if weights and abs(sum(weights) - 1) > 1e-3:
        text = f"The weights add up to {sum(weights):.1%}, and were not rescaled."
        yield Note(text, "size", WARNING)
    of_returns = (remark for remark in remarks if remark.kind in ("returns", "index"))
    indexed = {asset for remark in of_returns for asset in remark.assets or factors.assets}
    held = zip(positions, factors.columns, strict=True)
    if units := [name for p, name in held if p.unit == "quantity" and name in indexed]:
        text = (
            f"The data gives returns for {listed(units)}, and no price, so a quantity counts "
            "units of an index from 100. Give an amount or a weight."
        )
        yield Note(text, "size", WARNING)


def _bonds(valuation: Valuation) -> Iterator[Note]:
    if (mapper := valuation.mapper) is None:
        return
    bonds, curve = valuation.holdings.bonds, mapper.curve
    yield from as_notes([valuation.holdings.conventions.sentence, *curve.notes], "curve")
    last = curve.terms[-1]
    if late := [b.name for b in bonds if mapper.payments(b, valuation.today)[0].max() > last]:
        text = f"The curve ends before the last payment of {listed(late)}."
        yield Note(f"{text} Its longest yield is used from there on.", "curve")
    if 0 < max(bond.coupon for bond in bonds) <= 0.1:
        text = "No coupon is above 0.1%. If 0.04 means 4%, multiply them by 100."
        yield Note(text, "units", WARNING)
    if curve.rates.abs().to_numpy().max() < 0.003:
        text = "Every yield is below 0.3%. If 0.05 means 5%, multiply the file by 100."
        yield Note(text, "units", WARNING)
