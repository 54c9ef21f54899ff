import pytest

import varcore


@pytest.fixture(scope="session")
def with_vix():
    """The S&P 500 and the VIX from 2014 to 2018, with another index and the euro."""
    names = ["sample:sp500", "sample:vix", "sample:nasdaq", "sample:eurusd"]
    return varcore.load(names).between("2014", "2018").aligned().prices
