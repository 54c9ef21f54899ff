"""`arls` against a plain loop of least squares, and `range` against statsmodels' ARIMA."""

import warnings

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import lfilter
from scipy.special import ndtri

import varcore
from benchmarks.common import show, timed
from varcore.arrays import Floats
from varcore.data.prices import Prices
from varcore.methods.base import History
from varcore.methods.ranges.arma import Range, fit_arma
from varcore.methods.ranges.dynamics import Observed

ORIGINS, HORIZON, LEVEL = 504, 10, 0.95
WINDOW, REFITS, PEER_REFITS = 1000, 1000, 25
RANDOM_STARTS = 60


def plain_arls(returns: Floats, starts: range, size: int) -> Floats:
    """51 least-squares fits per origin. The regressors are built once, which favours this peer."""
    sizes = np.sqrt(np.pi / 2) * np.abs(returns)
    sums = [np.convolve(sizes, (k / 100) ** np.arange(201), "valid") for k in range(50, 101)]
    targets = np.sqrt(sliding_window_view(returns[201:] ** 2, HORIZON).mean(axis=1))
    rows, sigmas = size - 200 - HORIZON, []
    for start in starts:
        fits = []
        for weighted in sums:
            design = np.column_stack([np.ones(rows), weighted[start : start + rows]])
            (alpha, gamma), error, *_ = np.linalg.lstsq(design, targets[start : start + rows])
            fits.append((error[0], alpha + gamma * weighted[start + size - 201]))
        sigmas.append(min(fits)[1])
    return ndtri(LEVEL) * np.sqrt(HORIZON) * np.array(sigmas)


def regressions(prices: Prices) -> None:
    # Two samples end to end, since one is too short for 504 windows of 5,000 returns.
    other = varcore.load("sample:sp500").log_returns()
    returns = np.concatenate([other, prices.log_returns()])[-(5000 + ORIGINS + HORIZON - 1) :]
    series = varcore.from_returns(returns)

    def ours() -> Floats:
        run = varcore.backtest(series, "arls", LEVEL, HORIZON, 5000, ORIGINS)
        return run.forecasts["var"].to_numpy()

    ours()
    seconds, var = timed(ours, 7)
    peer_seconds, expected = timed(lambda: plain_arls(returns, range(ORIGINS), 5000))
    show(
        f"arls, {ORIGINS} origins of 5,000 returns, horizon {HORIZON}",
        ["figure", "measured", "target"],
        [
            ["seconds", f"{seconds:.3f}", "< 0.3"],
            ["plain loop, seconds", f"{peer_seconds:.2f}", ""],
            ["times faster", f"{peer_seconds / seconds:.0f}", ">= 50"],
            ["largest relative gap in VaR", f"{np.abs(var / expected - 1).max():.0e}", ""],
        ],
    )


def ranges(prices: Prices) -> None:
    from statsmodels.tsa.arima.model import ARIMA

    def ours() -> object:
        return varcore.backtest(prices, "range", window=WINDOW, test_size=REFITS).forecasts

    ours()
    seconds, _ = timed(ours, 3)
    returns = np.array(prices.log_returns())
    ends = len(returns) - np.arange(REFITS, 0, -REFITS // PEER_REFITS)
    history = History(returns, ends - WINDOW, ends, prices=prices)
    dynamics = Range().fitted(history)
    # In squared percent: statsmodels' search stalls on numbers as small as daily variances.
    table = 1e4 * dynamics.measure.table(history)
    models = [ARIMA(row, order=(2, 0, 2)) for row in table]
    with warnings.catch_warnings(record=True):
        peer_seconds, fits = timed(lambda: [model.fit(cov_type="none") for model in models])
    gaps = 1e4 * dynamics.outlook(1).variances[:, 0] / [fit.forecast()[0] for fit in fits] - 1
    gains = [
        model.loglike([row.mean(), *ar, *ma, fit.params[-1]]) - fit.llf
        for model, fit, row, ar, ma in zip(
            models, fits, table, dynamics.ar, dynamics.ma, strict=True
        )
    ]
    each, peer_each = seconds / REFITS, peer_seconds / PEER_REFITS
    show(
        f"range, GK4 with ARMA(2,2), window {WINDOW:,}, refitted at {REFITS:,} origins",
        ["figure", "measured", "target"],
        [
            ["ms per origin, whole backtest", f"{1e3 * each:.2f}", ""],
            [f"statsmodels, ms per fit ({PEER_REFITS} origins)", f"{1e3 * peer_each:.0f}", ""],
            ["times faster", f"{peer_each / each:.0f}", ">= 50"],
            ["median gap in the forecast variance", f"{np.median(np.abs(gaps)):.2%}", ""],
            ["our exact log-likelihood less theirs", f"{min(gains):+.2f} to {max(gains):+.2f}", ""],
        ],
    )


def optima(prices: Prices) -> None:
    """How often many random starts find a better ARMA(2,2) than the method's own."""
    returns = np.array(prices.log_returns())
    ends = np.linspace(WINDOW, len(returns), 200).astype(np.int64)
    history = History(returns, ends - WINDOW, ends, prices=prices)
    starts = np.tanh(np.random.default_rng(0).normal(0, 1.3, (RANDOM_STARTS, 4))) * 0.999
    rows = []
    for method in (Range(), Range(log=True)):
        observed = Observed.of(method.measure(history), history, method.log)
        ours, best = (
            np.array([_squares(row, fit) for row, fit in zip(observed.values, fits, strict=True)])
            for fits, _ in (method.estimate(observed), fit_arma(observed, 2, starts, len(starts)))
        )
        lost = WINDOW / 2 * np.log(ours / best)
        rows.append([str(method), len(ends), int((lost > 0.01).sum()), f"{lost.max():.2f}"])
    columns = ["method", "windows", "beaten", "most log-likelihood lost"]
    show(f"ARMA(2,2) against {RANDOM_STARTS} random starts", columns, rows)


def _squares(values: Floats, fit: Floats) -> float:
    return (lfilter([1, *-fit[1:3]], [1, *fit[3:]], values - values.mean()) ** 2).sum()


if __name__ == "__main__":
    nasdaq = varcore.load("sample:nasdaq")
    regressions(nasdaq)
    ranges(nasdaq)
    optima(nasdaq)
