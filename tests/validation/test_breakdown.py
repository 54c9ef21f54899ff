"""The figures behind the Backtest page's charts and tables."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import varcore
from varcore.forecasting.capital import Capital, recent_forecasts, supervisory_light
from varcore.presentation.track import Track, disagreement
from varcore.validation import breakdown
from varcore.validation.tests.coverage import acceptance_interval
from varcore.validation.track_record import TrackRecord


@pytest.fixture(scope="module")
def run(sp500):
    return varcore.backtest(sp500, "normal")


@pytest.mark.parametrize("horizon", [1, 10])
def test_the_running_band_ends_at_the_acceptance_interval(horizon):
    record = TrackRecord.checked(np.zeros(1000), 1.0, 0.99, horizon)
    end = breakdown.running_band(record).iloc[-1]
    assert end["expected"] == 10
    assert (end["low"], end["high"]) == pytest.approx(acceptance_interval(record), abs=1)


def test_rolling_counts(run):
    counts, hits = breakdown.rolling_count(run.track_record), run.forecasts["violation"].to_numpy()
    assert list(counts) == [hits[end - 250 : end].sum() for end in range(250, 1001)]
    assert counts.index[-1] == run.forecasts["target"].iloc[-1]


def test_histogram_and_its_range(run):
    bins = breakdown.pit_histogram(run.track_record)
    assert list(bins["count"]) == list(np.histogram(run.forecasts["pit"], 20, (0, 1))[0])
    low, high = stats.binom.interval(0.95, 1000, 0.05)
    assert (bins["low"].mean(), bins["high"].mean()) == pytest.approx((low, high), abs=1)


def test_tail_quantiles_and_their_range(run):
    tail = breakdown.tail_quantiles(run.track_record)
    assert list(tail["pit"][:10]) == pytest.approx(sorted(run.forecasts["pit"])[:10])
    fifth = stats.norm.ppf(stats.beta.interval(0.95, 5, 996))
    assert list(tail.iloc[4][["low", "high"]]) == pytest.approx(fifth, abs=0.03)


def test_violations_and_years_in_peoples_units(run):
    track, table = Track.of(run, 500.0), run.forecasts
    hits, violations = table[table["violation"]], track.violations()
    assert list(violations.index) == list(hits["target"])
    excess = np.exp(-hits["var"]) - np.exp(hits["realized"])
    assert list(violations["excess"]) == pytest.approx(list(500 * excess))
    assert list(violations["wait"][1:]) == list(np.diff(np.flatnonzero(table["violation"])))
    years = table.groupby(table["target"].dt.year)
    assert track.years()["violations"].to_dict() == years["violation"].sum().to_dict()
    assert list(track.years()["worst_loss"]) == pytest.approx(
        list(-np.expm1(years["realized"].min()))
    )


def test_undated_records_go_in_blocks():
    assert list(Track(TrackRecord.checked(np.zeros(600), 1.0)).years()["forecasts"]) == [
        250,
        250,
        100,
    ]


def test_disagreements_name_their_cause():
    assert disagreement(0.3, 0.2, 10) == disagreement(np.nan, np.nan, 1) == ""
    assert "would reject: it treats overlapping" in disagreement(0.3, 0.01, 10)
    assert "would pass: it is a large-sample" in disagreement(0.01, 0.3, 1)


@pytest.mark.parametrize("window", [500, None])
def test_capital_uses_the_last_sixty_forecasts(sp500, run, window):
    recent = recent_forecasts(run.run.subject, run.run.method, window)
    var, dates = recent.var_and_es(0.99)[0], sp500.close.index
    assert list(recent.origins) == list(dates[-60:])
    for place in (-60, -1):
        known = sp500.between(None, dates[place])
        assert var[place] == pytest.approx(varcore.forecast(known, "normal", 0.99, 10, window).var)


def test_capital_is_the_larger_of_today_and_the_multiplied_mean():
    assert Capital.of(np.array([999.0, *[2.0] * 60]), 3.4).charge == pytest.approx(6.8)
    assert Capital.of(np.array([*[1.0] * 59, 61.0]), 3.0).charge == 61
    assert Capital.from_one_day(np.ones(250), 3.0).charge == pytest.approx(3 * 10**0.5)


def test_basel_refuses_what_it_does_not_define(run):
    with pytest.raises(varcore.InputError, match="250 one-day forecasts at 99% only"):
        supervisory_light(TrackRecord.checked(pd.Series(np.zeros(300)), 1.0, 0.95))
    with pytest.raises(varcore.InputError, match="needs 5,059 returns"):
        recent_forecasts(run.run.subject, run.run.method, 5000)
