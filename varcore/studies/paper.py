"""A paper's design, and the stretch of any data that comes nearest to it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from varcore.data.prices import Prices
from varcore.data.wording import counted, day, listed
from varcore.errors import InputError
from varcore.parallel import Progress
from varcore.studies.result import Outcome

_FEWEST_FORECASTS = 100
_SLACK = pd.Timedelta(days=14)  # holidays at either end of a period


@dataclass(frozen=True)
class Market:
    """A series that a paper used. `stand_in` says that the samples are another market."""

    title: str
    tickers: tuple[str, ...]
    samples: tuple[str, ...] = ("sample:sp500",)
    stand_in: bool = True
    spellings: tuple[str, ...] = ()  # what an asset's name may contain, in lower case


@dataclass(frozen=True)
class Design:
    start: str
    end: str
    returns: int  # in that period
    forecasts: int
    horizon: int = 1  # the longest
    warm_up: int = 500  # the fewest returns before the first forecast
    first_forecast: str = ""  # where the paper fixes the date, not the number


@dataclass(frozen=True, eq=False)
class Material:
    """What a study runs on. `market` is None where the data is not known to be a paper's."""

    prices: Prices
    forecasts: int
    market: str | None
    remarks: tuple[str, ...]


@dataclass(frozen=True)
class Paper:
    """`markets` has the default first. `question` and `claim` are in our words."""

    name: str
    authors: str
    title: str
    question: str
    claim: str
    data: str
    design: Design
    markets: Mapping[str, Market]
    run: Callable[[Material, Progress], Outcome] = field(repr=False)
    workload: str = ""  # said before a run that takes long
    most_assets: int = 1


def material(paper: Paper, prices: Prices, market: str | None, latest: bool) -> Material:
    """The paper's dates if the data holds enough of them, or else as many of its latest days."""
    design, prices = paper.design, _usable(paper, prices)
    reserved = design.warm_up + design.horizon - 1
    dates = prices.close.index
    dated = isinstance(dates, pd.DatetimeIndex)
    inside = dates[(dates >= design.start) & (dates <= design.end)] if dated else dates[:0]
    on_its_dates = not latest and len(inside) > reserved + design.forecasts
    dates = inside if on_its_dates else dates[-design.returns - 1 :]
    room = len(dates) - 1 - reserved
    if room < _FEWEST_FORECASTS:
        raise InputError(
            f"Too little history: this study needs at least {reserved + _FEWEST_FORECASTS:,} "
            f"daily returns, and the data has {len(dates) - 1:,}. Load more history."
        )
    prices = prices.between(dates[0], dates[-1])
    if (prices.close.nunique() == 1).all():
        raise InputError(
            f"The series is constant from {day(dates[0])} to {day(dates[-1])}, so there is no risk "
            "to measure. Choose other data or dates."
        )
    wanted = design.forecasts
    if on_its_dates and design.first_forecast and _reaches_end(design, dates):
        wanted = int((dates >= design.first_forecast).sum())
    forecasts = min(wanted, room)
    remarks = [
        f"This run uses {listed(map(prices.title, prices.assets))}: "
        f"{counted(len(dates) - 1, 'return')} from {day(dates[0])} to {day(dates[-1])}.",
        _dates_remark(design, dates, on_its_dates, latest),
    ]
    if forecasts != design.forecasts:
        remarks.append(
            f"It has {forecasts:,} forecasts where the paper has {design.forecasts:,}, so the "
            "expected number of violations differs too."
        )
    return Material(prices, forecasts, market, tuple(remarks))


def _usable(paper: Paper, prices: Prices) -> Prices:
    if len(prices.assets) > paper.most_assets:
        most = "one" if paper.most_assets == 1 else f"at most {paper.most_assets}"
        raise InputError(
            f"The data holds {listed(prices.assets, 12)}. Choose {most} for this study.",
            "asset",
            prices.assets,
        )
    prices = prices.single() if len(prices.assets) == 1 else prices.aligned().prices
    if prices.period != "day":
        raise InputError(f"The studies need daily prices, and these are {prices.frequency}.")
    return prices


def _reaches_end(design: Design, dates: pd.Index) -> bool:
    return dates[-1] >= pd.Timestamp(design.end) - _SLACK


def _dates_remark(design: Design, dates: pd.Index, on_its_dates: bool, latest: bool) -> str:
    if not on_its_dates:
        cause = "As asked," if latest else "The data holds too little of the paper's period, so"
        return f"{cause} these are its latest days, not the paper's."
    gaps = ["starts later"] * (dates[0] > pd.Timestamp(design.start) + _SLACK)
    gaps += ["ends earlier"] * (not _reaches_end(design, dates))
    return (
        f"That {listed(gaps)} than the paper's period." if gaps else "Those are the paper's dates."
    )
