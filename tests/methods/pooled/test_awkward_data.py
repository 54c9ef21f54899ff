"""Pegs, stale quotes, bad bars, short histories and other calendars."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import varcore


def var(prices, method="pooled", **settings):
    return varcore.forecast(prices, method, **settings).var


def kinds(result):
    return {note.kind: note.severity for note in result.notes}


@pytest.fixture(scope="module")
def close(sp500):
    return sp500.close.loc[:"2016-06-30"]


def test_a_suspension_keeps_the_figure_of_its_eve(close):
    frozen = close.copy()
    frozen.iloc[-60:] = close.iloc[-61, 0]
    assert var(varcore.Prices(frozen)) == pytest.approx(var(varcore.Prices(close[:-60])), rel=0.05)


def test_filled_weekends_are_not_taken_for_calm(close):
    filled = varcore.load(close.asfreq("D").ffill())
    assert 0.85 < var(filled) / var(varcore.Prices(close)) < 1.05
    assert kinds(varcore.forecast(filled, "pooled"))["still days"] == "info"


def test_mostly_stale_quotes_are_passed_about_as_often_as_promised(sp500):
    quoted = np.random.default_rng(0).random(sp500.close.shape) < 0.3
    stale = varcore.Prices(sp500.close.where(quoted).ffill().dropna())
    run = varcore.backtest(stale, "pooled", test_size=None)
    assert 0.004 < run.forecasts["violation"].mean() < 0.016


def test_windows_without_moves_warn_and_stay_finite():
    returns = np.concatenate([np.zeros(100), 0.01 * np.random.default_rng(1).normal(size=50)])
    run = varcore.backtest(varcore.from_returns(returns), "pooled", window=60, test_size=None)
    assert np.isfinite(run.forecasts[["var", "es", "pit"]]).all(axis=None)
    assert "warning" in kinds(run).values()


def test_the_break_of_a_peg_counts_at_once_and_then_fades():
    franc = varcore.load("sample:eurchf")
    assert var(franc.between(end="2015-01-15")) > 10 * var(franc.between(end="2015-01-14"))
    later = franc.between(end="2018-06-29")
    # Its worst losses since February 2015 were 3.3% and 4.4%.
    assert 0.015 < var(later, horizon=10) < 0.04 < var(later, horizon=63) < 0.08


def test_a_bubble_is_no_safer_for_its_drift():
    peak = varcore.forecast(
        varcore.load("sample:nasdaq").between(end="2000-03-10"), "pooled", 0.99, 252
    )
    assert 0.45 < -np.expm1(-peak.var) < 0.75  # it went on to lose 62%
    assert peak.run.distribution.quantile(0.5) == 0


@pytest.mark.parametrize(
    "spoil",
    [
        lambda p: replace(p, high=p.close, low=p.close),
        lambda p: replace(p, high=p.high * 1.5, low=p.low * 1.5),
        lambda p: replace(p, high=p.low, low=p.high),
        lambda p: replace(p, low=p.low * 0),
        lambda p: replace(p, low=p.low / 100),
        lambda p: replace(p, high=p.high * np.nan),
    ],
    ids=["flat", "unadjusted", "swapped", "zero", "bad ticks", "missing"],
)
def test_unsound_highs_and_lows_give_the_figure_from_closes(sp500, spoil):
    from_closes = var(sp500, "pooled:ranges=false")
    assert from_closes != pytest.approx(var(sp500), rel=0.01)
    assert var(spoil(sp500)) == pytest.approx(from_closes, rel=1e-12)


def test_one_bad_tick_costs_one_days_range(sp500):
    low = sp500.low.copy()
    low.iloc[-2] = 0.01
    assert var(replace(sp500, low=low)) == pytest.approx(var(sp500), rel=0.15)


def test_it_expects_the_jump_that_comes_every_quarter():
    random = np.random.default_rng(3)
    returns = pd.Series(0.01 * random.normal(size=1400), pd.bdate_range("2014-01-01", periods=1400))
    returns.iloc[::65] = 0.06 * random.choice([-1, 1], 22)
    prices = varcore.Prices(np.exp(returns.cumsum()).to_frame("share"))
    table = varcore.backtest(prices, "pooled", test_size=390).forecasts
    reports = table["target"].isin(returns.index[::65])
    assert table["var"][reports].min() > 1.8 * table["var"][~reports].median()


def test_sixty_returns_are_enough_at_any_level_and_horizon(sp500):
    new = varcore.Prices(sp500.close.tail(61))
    result = varcore.forecast(new, "pooled", 0.999, 252)
    assert 0 < result.var < result.es
    with pytest.raises(varcore.InputError, match="at least 60 returns"):
        var(varcore.Prices(sp500.close.tail(60)))


@pytest.mark.parametrize(("rule", "days"), [("W-FRI", 5), ("ME", 21)])
def test_a_week_or_a_month_is_as_risky_as_so_many_days(sp500, rule, days):
    coarse = varcore.load(sp500.close.resample(rule).last())
    own = varcore.backtest(coarse, "pooled", window=100, test_size=2500 // days).forecasts
    daily = varcore.backtest(sp500, "pooled", horizon=days, test_size=2500).forecasts
    assert own["var"].mean() == pytest.approx(daily["var"].mean(), rel=0.2)


def test_only_origins_before_the_estimations_end_carry_a_note(sp500):
    assert "hindsight" not in kinds(varcore.backtest(sp500, "pooled", test_size=1500))
    run = varcore.backtest(sp500, "pooled", test_size=1520)
    (note,) = (note for note in run.notes if note.kind == "hindsight")
    assert f"{(run.forecasts.index < '2012-12-31').sum()} of 1,520" in note


def test_it_needs_no_compiler_and_no_optimiser():
    script = (
        "import sys, varcore.methods.pooled.method;"
        "sys.exit(any(m in sys.modules for m in ('numba', 'scipy.optimize', 'scipy.stats')))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
