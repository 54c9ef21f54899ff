"""How well pooled forecasts series that had no part in its making.

    python -m benchmarks.skill [--cache FOLDER] [--estimation-series]

Each series is tested at 99% on its last 2,000 origins from 2013 on, with a window of 1,000. The
GARCH models' simulations take about ten processor minutes; --cache keeps their forecasts.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

import varcore
from benchmarks.common import reference_data
from varcore.limits import DEFAULT_METHOD
from varcore.methods.pooled.estimation import PAIRS, read_bars
from varcore.validation.verdict import judge

PEER, P, WINDOW, HORIZONS = "garch:dist=t", 0.01, 1000, (1, 10, 63)
OTHER_PAIRS = (
    *("euraud", "eurbrl", "eurcad", "eurchf", "eurgbp", "eurjpy", "eurusd", "gbpusd"),
    *("usdbrl", "usdchf", "usdcny", "usdinr", "usdjpy", "usdmxn", "usdzar"),
)
INDICES = ("sp500", "ibovespa", "sensex", "shanghai", "moex", "jse_top40")
Series = dict[str, varcore.Prices]


def groups(estimation_series: bool) -> dict[str, tuple[str, Series]]:
    """By title, the method and the series."""
    used, held_out = read_bars(reference_data("panel.parquet"))
    panel = {prices.assets[0]: prices for prices in (used if estimation_series else held_out)}
    pairs = PAIRS if estimation_series else OTHER_PAIRS
    found = {
        "Panel, highs and lows": ("pooled", panel),
        "Panel, closes": ("pooled:ranges=false", panel),
        "Currencies": ("pooled", {pair: varcore.load(f"sample:{pair}") for pair in pairs}),
    }
    if estimation_series:
        return found
    seen = {"^BVSP", *(prices.assets[0] for prices in (*used, *held_out))}
    files = (varcore.load(reference_data(f"{name}_stocks.csv")) for name in ("us", "b3"))
    stocks = {name: file.select(name) for file in files for name in file.assets if name not in seen}
    indices = {name: varcore.load(reference_data(f"{name}.csv")) for name in INDICES}
    return found | {"Other stocks, closes": ("pooled", stocks), "Indices": ("pooled", indices)}


def run(
    prices: varcore.Prices, method: str, horizon: int, window: int = WINDOW
) -> varcore.Backtest:
    dates = prices.close.index
    size = min(2000, int((dates >= "2013").sum()) - horizon, len(dates) - WINDOW - horizon)
    return varcore.backtest(prices, method, 1 - P, horizon, window, size)


def forecasts_of(
    name: str, prices: varcore.Prices, method: str, horizon: int, cache: Path | None
) -> pd.DataFrame:
    path = cache and cache / f"{method.partition(':')[0]}_{horizon}_{name}.csv"
    if path and path.exists():
        return pd.read_csv(path)
    table = run(prices, method, horizon).forecasts[["realized", "var", "es"]]
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        table.to_csv(path)
    return table


def quantile_loss(table: pd.DataFrame) -> float:
    margin = table["realized"] + table["var"]
    return float(((P - (margin < 0)) * margin).mean())


def fz0_loss(table: pd.DataFrame) -> float:
    excess = (-table["realized"] - table["var"]).clip(lower=0)
    return float(((excess / P + table["var"]) / table["es"] + np.log(table["es"]) - 1).mean())


def measure(name: str, prices: varcore.Prices, method: str, cache: Path | None) -> dict[str, float]:
    figures: dict[str, float] = {}
    for horizon in HORIZONS:
        own = run(prices, method, horizon)
        table, span = own.forecasts, f"H = {horizon}"
        peer, gjr = (forecasts_of(name, prices, m, horizon, cache) for m in (PEER, DEFAULT_METHOD))
        ratio = quantile_loss(table) / quantile_loss(peer)
        figures |= {
            f"Loss ratio, {span}": ratio,
            f"Loss ratio of GJR, {span}": quantile_loss(gjr) / quantile_loss(peer),
            f"Series ahead of GARCH-t (%), {span}": 100 * (ratio < 1),
            f"FZ0 less GJR's, {span}": fz0_loss(table) - fz0_loss(gjr),
            f"Violations (%), {span}": 100 * table["violation"].mean(),
            f"Upper violations (%), {span}": 100 * (table["realized"] > own.upper).mean(),
            f"Verdict passes (%), {span}": 100 * judge(own.track_record).holds,
        }
        if horizon == 1:
            short, far = run(prices, method, 1, window=60), own.at_level(0.999).forecasts
            figures |= {
                "Violations at 99.9% (%)": 100 * far["violation"].mean(),
                "Violations from 60 returns (%)": 100 * short.forecasts["violation"].mean(),
                "Upper violations from 60 returns (%)": 100
                * (short.forecasts["realized"] > short.upper).mean(),
            }
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cache", type=Path, help="a folder for the GARCH models' forecasts")
    parser.add_argument("--estimation-series", action="store_true", help="test those instead")
    arguments = parser.parse_args()
    columns = {}
    for title, (method, series) in groups(arguments.estimation_series).items():
        table = pd.DataFrame(
            {name: measure(name, p, method, arguments.cache) for name, p in series.items()}
        )
        ratios = table.index.str.startswith("Loss ratio")
        means = table.mean(axis=1)
        means[ratios] = np.exp(np.log(table[ratios]).mean(axis=1))
        columns[f"{title} ({len(series)})"] = means
        for horizon in HORIZONS:
            worst = table.loc[f"Loss ratio, H = {horizon}"].nlargest(4).round(2).to_dict()
            print(f"{title}, worst at H = {horizon}: {worst}", flush=True)
    print(pd.DataFrame(columns).round(3).to_string())


if __name__ == "__main__":
    main()
