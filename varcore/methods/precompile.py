"""Fill the disk cache of compiled kernels: `python -m varcore.methods.precompile`."""

from contextlib import suppress

from varcore.data.loading import load
from varcore.errors import InputError
from varcore.forecasting.rolling import backtest, fit
from varcore.methods.garch.innovations import DISTRIBUTIONS
from varcore.methods.registry import DEFAULT_METHOD, METHODS


def precompile() -> None:
    """Use every method once, the default first."""
    prices = load("sample:nasdaq").between("2012-01-01", "2018-12-31")
    methods = [DEFAULT_METHOD, *METHODS, *(f"garch:dist={dist}" for dist in DISTRIBUTIONS)]
    for horizon in (1, 2):
        for method in methods:
            # A method may need data that the sample lacks, such as intraday bars.
            with suppress(InputError):
                backtest(prices, method, horizon=horizon, test_size=2)
    fit(prices, DEFAULT_METHOD)


if __name__ == "__main__":
    precompile()
