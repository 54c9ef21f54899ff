"""What a portfolio assumed or left out, and input that is valid but more likely a slip."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from varcore.data.frequency import PERIOD_NAMES, detect_frequency, frequency_note
from varcore.data.wording import counted, day, listed
from varcore.notes import INFO, WARNING, Note, as_notes
from varcore.portfolio.holdings import SYNCHRONISED
from varcore.portfolio.market import closing
from varcore.portfolio.market.calendar import SLACK
from varcore.portfolio.market.factors import Factors
from varcore.portfolio.market.quoting import far_from
from varcore.portfolio.market.uses import left_out_notes
from varcore.portfolio.valuation import Valuation

_NOTABLY_LONGER = 1.1
_MATERIAL = 0.05  # of the VaR


def assumptions(valuation: Valuation) -> tuple[Note, ...]:
    factors = valuation.factors
    remarks = [r for r in factors.prices.remarks if not r.assets or factors.used & set(r.assets)]
    calendar = [
        frequency_note(valuation.market.frequency),
        _lost_dates(factors),
        *_closing_hours(valuation),
    ]
    said = [
        *_shortening(factors),
        *_currencies(valuation),
        *_sizes(valuation, remarks),
        *_far_prices(factors),
    ]
    return as_notes(
        [*said, *_instruments(valuation), *_curves(valuation), *calendar, *remarks], "calendar"
    )


def _shortening(factors: Factors) -> Iterator[Note]:
    """Which factors cut the history of the held ones short, at either end."""
    close, dates = factors.close, factors.timeline.dates
    if len(close) == len(dates):
        return
    rates = close.columns[len(factors.assets) :][: len(factors.foreign)]
    held = ~close.columns.isin(rates) if len(rates) < close.shape[1] else slice(None)
    has_quote = close.notna().to_numpy()
    for side, edge, outside, severity in (
        ("starts", dates[0], close.index < dates[0], INFO),
        ("ends", dates[-1], close.index > dates[-1], WARNING),
    ):
        beyond = has_quote[outside]
        lost, culprits = int(beyond[:, held].any(axis=1).sum()), beyond.sum(axis=0) <= SLACK
        if lost > SLACK and culprits.any():
            text = (
                f"The history {side} on {day(edge)}, for want of "
                f"{'earlier' if side == 'starts' else 'later'} quotes of "
                f"{listed(close.columns[culprits])}. That leaves out {counted(lost, 'date')}."
            )
            yield Note(text, "calendar", severity)


def _lost_dates(factors: Factors) -> str | None:
    quoted, dates = factors.close.index, factors.timeline.dates
    unused = quoted.difference(dates)
    if not len(unused):
        return None
    inside = unused[(unused > dates[0]) & (unused < dates[-1])]
    text = (
        f"The assets are aligned on {counted(len(dates), 'date')}, {day(dates[0])} to "
        f"{day(dates[-1])}. That leaves out {counted(len(inside), 'date')} within this span, on "
        f"which only some have a quote, and {len(unused) - len(inside):,} outside it; no price is "
        "carried forward."
    )
    if isinstance(inside, pd.DatetimeIndex) and detect_frequency(dates) == "daily":
        length = 1 + (inside.day_of_week < 5).sum() / len(dates)
        if length > _NOTABLY_LONGER:
            text += f" A return therefore spans {length:.2f} working days on average."
    return text


def _closing_hours(valuation: Valuation) -> Iterator[Note]:
    timeline, market = valuation.factors.timeline, valuation.market
    if (lag := timeline.lag) is None:
        return
    names, early = np.array(market.factors), lag.slopes != 0
    cause = (
        f"The prices of {listed(names[early], 4)} follow those of {listed(names[lag.late], 4)} a "
        f"{PERIOD_NAMES[market.frequency]} late, as when markets close at different hours."
    )
    if timeline.rule == SYNCHRONISED:
        text = "Each is moved to its expected level at the later close, in backtests' outcomes too."
        yield Note(f"{cause} {text}", "closing hours")
        return
    levels, deltas = market.levels[-closing.WINDOW - 1 :], market.deltas(valuation.whole)
    seen, whole = (np.diff(x @ deltas).std() for x in (levels, lag.synchronised(levels)))
    if abs(seen - whole) > _MATERIAL * whole > 0:
        text = (
            f"{cause} Their correlation is understated, and the VaR is about "
            f"{abs(seen / whole - 1):.0%} too {'low' if seen < whole else 'high'}. Synchronise the "
            f"closes (`history={SYNCHRONISED}`)."
        )
        remedy = "Synchronise the closes", {"history": SYNCHRONISED}
        yield Note(text, "closing hours", WARNING, remedy=remedy)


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


def _far_prices(factors: Factors) -> Iterator[Note]:
    far = {
        line.own: f"{line.own} ({last:,.2f} against {line.position.price:,.2f})"
        for line in factors.matching.kept
        if line.own and (last := far_from(line.position, line.own, factors.prices))
    }
    if far:
        text = (
            f"The latest price is far from the statement's own for {listed(far.values(), 5)}. That "
            "may be another security or another unit, such as pence: check the match."
        )
        yield Note(text, "far price", WARNING, tuple(far))


def _curves(valuation: Valuation) -> Iterator[Note]:
    for name, curve in valuation.factors.curves.items():
        said = as_notes([curve.conventions.sentence, *curve.notes], "curve")
        if curve.conventions.basis != "spread" and curve.rates.abs().to_numpy().max() < 0.003:
            text = "Every yield is below 0.3%. If 0.05 means 5%, multiply the file by 100."
            said += (Note(text, "units", WARNING),)
        yield from (note.about(f"The curve {name}") if name else note for note in said)
    if 0 < max((bond.coupon for bond in valuation.holdings.bonds), default=0) <= 0.1:
        text = "No coupon is above 0.1%. If 0.04 means 4%, multiply them by 100."
        yield Note(text, "units", WARNING)


def _instruments(valuation: Valuation) -> Iterator[Note]:
    factors, owners = valuation.factors, defaultdict(list)
    yield from left_out_notes(factors.matching.uses)
    for name, line in zip(valuation.names, valuation.lines, strict=True):
        for note in line.notes:
            owners[note].append(name)
    yield from (note.but(note.replace("{}", listed(names, 4))) for note, names in owners.items())
    if changing := [name for name in factors.assets if name in factors.prices.moves]:
        text = f"Scenarios take the past changes of {listed(changing, 4)}, and not past returns."
        yield Note(text, "differences")
