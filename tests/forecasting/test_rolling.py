"""The driver, and the promises that hold for every registered method."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import varcore
from varcore.methods.registry import METHODS

DAYS, BARS = 520, 8
VARIANTS = [
    "historical:decay=0.99",
    "ewma:tail=evt,multiday=simulate",
    "gjr:dist=skewt,tail=empirical",
    "garch:ar=1,ma=1,tail=evt,multiday=sum",
    "range:log=true,multiday=simulate",
]
EVERY_METHOD = [*METHODS, *VARIANTS]


def simulated_market(change_from=DAYS):
    """Intraday bars, so that every method can run. Days from `change_from` on are much wilder."""
    rng = np.random.default_rng(7)
    volatility = 0.002 * np.exp(0.4 * np.sin(np.arange(DAYS) / 25))
    moves = rng.standard_t(6, (DAYS, BARS, 3)) * volatility[:, None, None]
    moves[change_from:] = -5 * moves[change_from:, ::-1]
    ticks = 100 * np.exp(moves.cumsum()).reshape(-1, 3)
    days = pd.bdate_range("2020-01-01", periods=DAYS).repeat(BARS)
    times = days + pd.to_timedelta(np.tile(600 + 15 * np.arange(BARS), DAYS), unit="min")
    bars = {"open": ticks[:, 0], "high": ticks.max(1), "low": ticks.min(1), "close": ticks[:, 2]}
    return varcore.load(pd.DataFrame(bars, times))


@pytest.fixture(scope="module")
def market():
    return simulated_market()


def quick(method):
    options = {option.name for option in METHODS[method.partition(":")[0]].options()}
    return method + ("," if ":" in method else ":") + ("paths=500" if "paths" in options else "")


@pytest.mark.parametrize(("horizon", "window", "refit_every"), [(1, 400, 1), (5, None, 3)])
@pytest.mark.parametrize("method", EVERY_METHOD)
def test_changing_the_future_changes_no_earlier_forecast(
    market, method, horizon, window, refit_every
):
    last_unchanged = market.close.index[499]
    before, after = (
        varcore.backtest(data, quick(method), 0.95, horizon, window, 40, refit_every).forecasts
        for data in (market, simulated_market(change_from=500))
    )
    columns = ["var", "es", "status"]
    assert len(before[:last_unchanged]) > 15
    pd.testing.assert_frame_equal(
        before.loc[:last_unchanged, columns], after.loc[:last_unchanged, columns], check_exact=True
    )
    assert before["var"].iloc[-1] != after["var"].iloc[-1]


@pytest.mark.parametrize("horizon", [1, 10])
@pytest.mark.parametrize("method", EVERY_METHOD)
def test_var_es_and_pit_come_from_one_distribution(market, method, horizon):
    run = varcore.backtest(market, quick(method), 0.8, horizon, window=400, test_size=60)
    table, stricter = run.forecasts, run.at_level(0.99).forecasts
    assert np.isfinite(table[["realized", "var", "es", "pit"]]).all(axis=None)
    assert table["pit"].between(0, 1, inclusive="neither").all()
    assert (table["violation"] == (table["pit"] < 0.2)).all()
    assert (table["es"] >= table["var"]).all()
    assert (stricter["var"] > table["var"]).all()
    assert (run.upper > -table["var"]).all()
    now = varcore.forecast(market.between(None, table.index[0]), quick(method), 0.8, horizon, 400)
    assert (now.var, now.es) == pytest.approx(tuple(table[["var", "es"]].iloc[0]), rel=1e-6)


@pytest.mark.parametrize("method", ["gjr:dist=skewt,paths=1000", "aparch:tail=evt,paths=1000"])
def test_threads_change_no_digit(sp500, monkeypatch, method):
    tables = []
    for threads in ("1", "3"):
        monkeypatch.setenv("VARCORE_THREADS", threads)
        tables.append(
            varcore.backtest(sp500, method, horizon=3, window=300, test_size=520).forecasts
        )
    pd.testing.assert_frame_equal(*tables, check_exact=True)


@given(st.integers(1, 30), st.none() | st.integers(2, 200), st.integers(1, 50))
def test_rows_line_up_with_the_prices(sp500, horizon, window, test_size):
    table = varcore.backtest(sp500, "normal", 0.99, horizon, window, test_size).forecasts
    close = np.log(sp500.close.iloc[:, 0])
    assert list(table.columns) == ["target", "realized", "var", "es", "pit", "violation", "status"]
    assert list(table["target"]) == list(close.index[-test_size:])
    assert list(table.index) == list(close.index[-test_size - horizon : -horizon])
    expected = close[table["target"]].to_numpy() - close[table.index].to_numpy()
    np.testing.assert_allclose(table["realized"], expected, atol=1e-12)
    known = close[: table.index[0]].diff().dropna()
    sigma = known.iloc[-(window or len(known)) :].std()
    assert table["var"].iloc[0] == pytest.approx(2.3263478740408408 * sigma * np.sqrt(horizon))


def test_a_short_history_gives_fewer_forecasts_and_says_so(market):
    run = varcore.backtest(market, "normal", window=500)
    assert len(run.forecasts) == 19
    assert run.notes[0] == "The history allows 19 forecasts, not the 1,000 asked for."


def test_raising_from_progress_abandons_the_run(sp500):
    shares = []

    def stop(share, step):
        shares.append(share)
        raise TimeoutError

    with pytest.raises(TimeoutError):
        varcore.backtest(sp500, "garch", horizon=63, progress=stop)
    assert len(shares) == 1
    assert shares[0] < 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"level": 99}, "Write 99% as 0.99"),
        ({"level": float("nan")}, "between 0.80 and 0.999"),
        ({"horizon": 253}, "from 1 to 252"),
        ({"horizon": 1.5}, "whole number"),
        ({"window": 6000}, "at least 6,001 returns, and the data has 5,030"),
        ({"window": 98}, "needs at least 99"),
        ({"test_size": 0}, "at least 1"),
        ({"refit_every": -1}, "at least 1"),
    ],
)
def test_bad_settings_are_refused_with_the_remedy(sp500, settings, message):
    with pytest.raises(varcore.InputError, match=message):
        varcore.backtest(sp500, "historical", **settings)


def test_data_that_cannot_be_measured_is_refused(sp500):
    with pytest.raises(varcore.InputError, match="constant"):
        varcore.forecast(varcore.from_returns(np.zeros(300)))
    with pytest.raises(varcore.InputError, match=r"varcore\.load"):
        varcore.forecast(sp500.close)
    with pytest.raises(varcore.InputError, match="at least 999 returns"):
        varcore.forecast(sp500, "historical", window=500).at_level(0.999)


def test_a_negative_var_is_explained():
    rising = varcore.from_returns(np.random.default_rng(0).normal(0.005, 0.01, 500))
    now = varcore.forecast(rising, "normal:mean=constant", horizon=63)
    assert now.var < 0
    assert "VaR is negative" in now.notes[0]
    assert not varcore.forecast(rising, "normal", horizon=63).notes


def test_arguments_as_programmers_write_them(sp500):
    assert varcore.fit(sp500, "garch", 300).observations == 300
    once = varcore.backtest(sp500, "garch", test_size=3, refit_every=3).forecasts
    never = varcore.backtest(sp500, "garch", test_size=3, refit_every=10**30, progress=None)
    assert never.forecasts.equals(once)


@pytest.mark.parametrize("level", [0.99, 0.999])
def test_a_single_precision_level_is_the_level_as_written(sp500, level):
    assert varcore.forecast(sp500, "historical", np.float32(level), window=999).level == level


@pytest.mark.parametrize("horizon", [1, 5])
def test_an_es_that_dwarfs_every_move_comes_with_a_caution(sp500, horizon):
    peg = np.random.default_rng(0).normal(0, 1e-6, 500)
    peg[[300, -1]] = -0.02
    broken, usual = (
        varcore.forecast(data, "ewma:tail=empirical", horizon=horizon, window=500)
        for data in (varcore.from_returns(peg), sp500)
    )
    assert broken.es > 100 * 0.02
    assert [note.kind for note in broken.cautions] == ["one day"]
    assert not usual.notes
