import numpy as np
import pandas as pd
import pytest

import varcore


@pytest.fixture(scope="session")
def markets():
    """Three samples in dollars and the euro's rate, on the dates that they share."""
    names = ["sample:sp500", "sample:nasdaq", "sample:wti", "sample:eurusd"]
    return varcore.load(names).between("2012", "2018").aligned().prices


@pytest.fixture(scope="session")
def amounts():
    return {"sp500": 6e5, "nasdaq": -2e5, "wti": 1.5e5}


@pytest.fixture(scope="session")
def book(markets, amounts):
    return varcore.Portfolio(markets, amounts)


@pytest.fixture(scope="session")
def foreign(markets):
    """Dollar assets and cash, seen from the euro."""
    return varcore.Portfolio(
        markets,
        {"sp500": 6e5, "nasdaq": -2e5},
        quantities={"wti": 3000},
        cash={"USD": -1e5, "EUR": 5e4},
        base="EUR",
    )


@pytest.fixture(scope="session")
def yields(markets):
    """A simulated curve in percent, on the samples' dates."""
    steps = np.random.default_rng(0).normal(0, 0.03, (len(markets.close), 5))
    levels = [2, 2.5, 3, 3.5] + (steps[:, :1] + 0.5 * steps[:, 1:]).cumsum(axis=0) / 2
    return pd.DataFrame(levels, markets.close.index, ["6 Mo", "2 Yr", "5 Yr", "10 Yr"])
