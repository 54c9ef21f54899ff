import numpy as np
import pandas as pd
import pytest

import varcore
from tests.release.recording import EXACT, check


@pytest.fixture
def as_released(request):
    """`as_released(answer)` holds a test's answer against its entry in `recorded/`."""

    def compare(answer, tolerance=EXACT):
        file, entry = (n.removeprefix("test_") for n in (request.path.stem, request.node.name))
        check(file, entry, answer, tolerance)

    return compare


@pytest.fixture(scope="session")
def closes():
    """Three years on one calendar. The ECB's sample grows, so it is cut by date."""
    names = ["sample:sp500", "sample:nasdaq", "sample:wti", "sample:eurusd"]
    return varcore.load(names, start="2016-01-01", end="2018-12-28").close.dropna()


@pytest.fixture(scope="session")
def market(closes):
    return varcore.load(closes)


@pytest.fixture(scope="session")
def curve(closes):
    """Made-up yields in percent, which wander with the samples."""
    moves = closes / closes.iloc[0] - 1
    short, long = 1 + moves["sp500"] + moves["eurusd"], 3 + moves["wti"] / 2
    shares = {"3 Mo": 0.0, "1 Yr": 0.2, "2 Yr": 0.4, "5 Yr": 0.7, "10 Yr": 1.0}
    bend = moves["nasdaq"]
    yields = {v: short + s * (long - short) + s * (1 - s) * bend for v, s in shares.items()}
    return pd.DataFrame(yields).round(4)


@pytest.fixture(scope="session")
def bars():
    """Made-up half-hourly prices for 160 days."""
    days = pd.bdate_range("2018-01-02", periods=160)
    times = [day + pd.Timedelta(minutes=600 + 30 * bar) for day in days for bar in range(13)]
    steps = np.random.RandomState(0).normal(0, 0.003, len(times))
    return pd.DataFrame({"Close": 100 * np.exp(steps.cumsum())}, pd.DatetimeIndex(times))
