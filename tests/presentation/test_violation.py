import pytest

import varcore
from varcore.cases.case import Case
from varcore.cases.job import Job
from varcore.presentation.violation import Violation


@pytest.mark.parametrize(
    ("method", "horizon"), [("normal", 1), ("normal", 5), ("garch:maxvar=true,paths=200", 5)]
)
def test_the_positions_of_that_day_add_up_to_its_outcome(method, horizon):
    prices = varcore.load(["sample:sp500", "sample:nasdaq"])
    put = {"name": "Put", "underlying": "sp500", "right": "put", "strike": 2400, "expiry": 0.25}
    options = [put | {"contracts": 1, "volatility": 20}] * (method == "normal")
    book = varcore.Portfolio(prices, {"nasdaq": -1e5}, quantities={"sp500": 400}, options=options)
    job = Job.of(book, Case(method, horizon=horizon, test_size=250, refit_every=250))
    run = job.backtest()
    place = int(run.forecasts["realized"].argmin())
    row, close = run.forecasts.iloc[place], prices.close["sp500"]

    found = Violation.of(run, job, place).positions
    assert found.sum() == pytest.approx(row["realized"], rel=1e-10)
    assert found.index[0] == "sp500"
    if method == "normal":
        assert found["sp500"] == pytest.approx(400 * (close[row["target"]] - close[row.name]))
