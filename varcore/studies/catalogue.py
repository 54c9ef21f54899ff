"""The papers by name, and `study`, which runs one."""

from varcore.data.prices import Prices
from varcore.data.source import Source, load_source
from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.notes import as_notes, warnings_in
from varcore.parallel import Progress, no_progress
from varcore.studies import arruda, bndes, busic, maia, mota_fernandes
from varcore.studies.paper import Market, Paper, material
from varcore.studies.result import Study

PAPERS = {
    module.PAPER.name: module.PAPER for module in (busic, arruda, bndes, mota_fernandes, maia)
}


def study(
    name: str,
    prices: Prices | None = None,
    *,
    market: str | None = None,
    tickers: bool = False,
    latest: bool = False,
    progress: Progress | None = None,
) -> Study:
    """Run busic, arruda, bndes, mota-fernandes or maia again, beside the published figures.

    It runs on `prices`, or on the paper's `tickers`, which are downloaded, or else on a sample.
    The paper's dates are used where the data has them, unless `latest`. `market` says which of
    Maia's ten markets the data is.
    """
    paper, progress = _paper(name), progress or no_progress
    _check(paper, prices, market, tickers)
    if prices is None:
        market = market or next(iter(paper.markets))
        chosen = paper.markets[market]
        progress(0.0, "Loading the prices")
        prices = _fetched(chosen, tickers)
        remark = _source_remark(chosen, tickers)
    else:
        prices, market, remark = _own(paper, prices, market)
    used = material(paper, prices, market, latest)
    outcome = paper.run(used, progress)
    return Study(
        paper.name,
        f"{paper.authors}: {paper.title}",
        (paper.data, *used.remarks, remark),
        outcome.findings,
        as_notes((*used.prices.notes, *outcome.notes), "study"),
        outcome.tables,
    )


def market_named(paper: Paper, asset: str) -> str | None:
    """The paper's market that an asset's name points to, if any."""
    plain = asset.lower().replace("/", "")
    found = (key for key, one in paper.markets.items() if any(s in plain for s in one.spellings))
    return next(found, None)


def _paper(name: str) -> Paper:
    if not isinstance(name, str) or name.lower() not in PAPERS:
        raise InputError(
            f"There is no study {quoted(name)}. Choose from {listed(PAPERS)}.",
            "name",
            tuple(PAPERS),
        )
    return PAPERS[name.lower()]


def _check(paper: Paper, prices: object, market: str | None, tickers: bool) -> None:
    if not isinstance(prices, Prices | None):
        raise InputError(
            f"A study needs prices, not a {type(prices).__name__}. Pass the data through "
            "varcore.load first."
        )
    if prices is not None and tickers:
        raise InputError("Give either your own data or the paper's tickers, not both.")
    if market is not None and market not in paper.markets:
        raise InputError(
            f"{paper.authors} has no market {quoted(market)}. It covers "
            f"{listed(paper.markets, len(paper.markets))}.",
            "market",
            tuple(paper.markets),
        )


def _fetched(market: Market, tickers: bool) -> Prices:
    loaded = load_source(Source(market.tickers if tickers else market.samples))
    if len(loaded.prices.assets) < len(market.tickers):
        raise InputError(
            " ".join(
                (*warnings_in(loaded.prices.remarks), "Try again, or use the sample or a file.")
            )
        )
    return loaded.prices


def _source_remark(market: Market, tickers: bool) -> str:
    if tickers:
        return (
            f"The prices are today's download of {listed(market.tickers)}, which may differ from "
            "the authors' copy."
        )
    if market.stand_in:
        return (
            f"The sample is another market than {market.title}, so the figures are not expected "
            "to match the paper's. For that, use its tickers or a file."
        )
    return "The sample is the paper's market, but not the authors' prices."


def _own(paper: Paper, prices: Prices, market: str | None) -> tuple[Prices, str | None, str]:
    """The user's data, the market whose figures go beside it, and a sentence on that."""
    if len(paper.markets) == 1:
        market = next(iter(paper.markets))
    elif market is not None:
        if len(named := [a for a in prices.assets if market_named(paper, a) == market]) == 1:
            prices = prices.select(*named)
    elif (market := market_named(paper, prices.assets[0])) is None:
        return (
            prices,
            None,
            "Say which of the paper's markets this is to see its published figures.",
        )
    title = paper.markets[market].title
    return prices, market, f"Expect the paper's figures only if this data is {title}."
