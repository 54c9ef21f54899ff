import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import varcore
from varcore.forecasting.contest import DEFAULT_METHODS, run_contest
from varcore.forecasting.leaderboard import Leaderboard
from varcore.methods.normal import Normal
from varcore.validation.comparison.losses import fz0_loss, quantile_loss
from varcore.validation.comparison.significance import (
    confidence_set_p_values,
    diebold_mariano,
    newey_west_lags,
)
from varcore.validation.track_record import TrackRecord


def normal_returns(size, seed=0):
    return varcore.from_returns(0.01 * np.random.default_rng(seed).standard_normal(size))


def test_each_row_against_a_plain_loop(sp500):
    methods = ["normal", " historical: decay=0.99"]
    table = varcore.compare(sp500, methods, level=0.975)
    assert list(table.index) == methods
    for method, row in table.iterrows():
        run = varcore.backtest(sp500, method, 0.975)
        days = list(run.forecasts[["realized", "var", "es"]].itertuples(index=False))
        pinball = [0.025 * (y + v) if y >= -v else 0.975 * (-v - y) for y, v, _ in days]
        # As Patton, Ziegel and Chen write it, with VaR and ES negative.
        fz0 = [
            -(y <= v) * (v - y) / (0.025 * e) + v / e + np.log(-e) - 1
            for y, v, e in ((y, -v, -e) for y, v, e in days)
        ]
        excesses = [(-y - v) ** 2 for y, v, _ in days if y < -v]
        assert row["violations"] == len(excesses)
        assert row["mean_var"] == pytest.approx(run.forecasts["var"].mean())
        assert row["quantile_loss"] == pytest.approx(np.mean(pinball))
        assert row["fz0_loss"] == pytest.approx(np.mean(fz0))
        assert row["mean_squared_excess"] == pytest.approx(np.mean(excesses))
        assert row["p_value"] == run.tests.loc["overall", "p_value"]
    assert table["rank"].idxmin() == table["quantile_loss"].idxmin()


@pytest.mark.parametrize("loss", [quantile_loss, fz0_loss])
def test_the_true_forecast_has_the_lowest_loss(loss):
    outcomes = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    means = {
        k: loss(TrackRecord.checked(outcomes, 1.96 * k, 0.975, es=2.3378 * k)).mean()
        for k in (0.95, 1, 1.05)
    }
    assert min(means, key=means.get) == 1


def test_the_default_spread_runs_on_closes_alone(sp500):
    closes = varcore.load(sp500.close)
    table = varcore.compare(closes, test_size=300, refit_every=50)
    assert tuple(table.index) == DEFAULT_METHODS
    assert sorted(table["rank"]) == list(range(1, 11))
    (best,) = table.index[table["recommended"]]
    assert best in table.attrs["recommendation"]


def test_a_failing_method_stays_as_a_row_with_its_reason(sp500, monkeypatch):
    def crash(*arguments):
        raise FloatingPointError("overflow")

    monkeypatch.setattr(Normal, "predict", crash)
    methods = ["ewma", "normal", "nonsense", "historical"]
    table = varcore.compare(sp500, methods, level=0.999, window=500)
    assert list(table["verdict"] == "not computed") == [False, True, True, True]
    assert list(table["recommended"]) == [True, False, False, False]
    assert "overflow" in table.loc["normal", "note"]
    assert "no method 'nonsense'" in table.loc["nonsense", "note"]
    assert "999" in table.loc["historical", "note"]
    assert table.attrs["recommendation"].startswith("Only ewma")


def test_expanding_windows_wait_for_the_slowest_starter():
    contest = run_contest(normal_returns(400), ["normal", "historical"], 0.99, 1, None, None, 1)
    normal, historical = (run.forecasts for run in contest.runs.values())
    pd.testing.assert_series_equal(normal["realized"], historical["realized"])
    assert len(normal) == 400 - 99
    assert "Historical simulation\N{RIGHT DOUBLE QUOTATION MARK} needs 99" in contest.notes[0]


def test_a_method_that_would_cost_most_origins_is_left_out():
    contest = run_contest(normal_returns(1100), ["normal", "historical"], 0.999, 1, None, 1000, 1)
    assert len(contest.runs["normal"].forecasts) == 1000
    assert "leaves 101 of the 1,000 origins" in contest.failures["historical"]


def test_worst_points_are_not_ranked_against_end_points(sp500):
    table = varcore.compare(sp500, ["normal", "garch:maxvar=true"], horizon=5, test_size=100)
    assert "worst point" in table.loc["garch:maxvar=true", "note"]


def test_equally_good_methods_are_not_separated():
    table = varcore.compare(normal_returns(2000), ["normal", "historical", "normal "], 0.95)
    assert table["in_mcs"].all()
    assert "cannot separate" in table.attrs["recommendation"]
    assert table.loc["normal", "mcs_p_value"] == table.loc["normal ", "mcs_p_value"]


def test_a_clear_winner_is_called_so():
    table = varcore.compare(
        normal_returns(3000), ["ewma:decay=0.6", "normal"], 0.95, test_size=2000
    )
    assert list(table["in_mcs"]) == [False, True]
    assert table.loc["ewma:decay=0.6", "dm_p_value"] < 0.001
    assert table.attrs["recommendation"].startswith("Use normal")
    assert "more than chance" in table.attrs["recommendation"]


def test_with_few_independent_periods_no_method_is_ruled_out(sp500):
    table = varcore.compare(sp500, ["normal", "historical"], horizon=63, test_size=300)
    assert table["in_mcs"].all()
    assert table["note"].str.contains("10 independent periods").all()
    assert "cannot separate" in table.attrs["recommendation"]


def test_ranking_by_fz0(sp500):
    contest = run_contest(sp500, ["normal", "historical", "ewma"], 0.99, 1, 1000, 1000, 1)
    table = Leaderboard.of(contest, "fz0_loss").table
    assert list(table["rank"]) == list(table["fz0_loss"].rank())


@pytest.mark.parametrize("horizon", [1, 10])
def test_diebold_mariano_against_statsmodels(horizon):
    difference = np.random.default_rng(1).standard_normal(500) + 0.1
    errors = {"maxlags": newey_west_lags(500, horizon), "use_correction": False}
    peer = sm.OLS(difference, np.ones(500)).fit(cov_type="HAC", cov_kwds=errors)
    assert diebold_mariano(difference, horizon)[0] == pytest.approx(peer.tvalues[0])


def test_diebold_mariano_keeps_its_size_under_overlap():
    days = np.random.default_rng(2).standard_normal((1000, 1020))
    sums = (np.convolve(row, np.ones(21), "valid") for row in days)
    assert 0.03 < np.mean([diebold_mariano(row, 21)[1] <= 0.05 for row in sums]) < 0.1


@pytest.mark.parametrize(("size", "horizon", "block"), [(1000, 1, 31), (250, 10, 20), (12, 1, 3)])
def test_the_confidence_set_against_arch(size, horizon, block):
    from arch.bootstrap import MCS

    random = np.random.default_rng(size)
    losses = random.exponential(size=(size, 1)) + random.exponential(size=(size, 7))
    losses += np.linspace(0, 4 / size**0.5, 7)
    peer = MCS(losses, 0.1, 2000, block, seed=2011)
    peer.compute()
    expected = peer.pvalues.sort_index().to_numpy()[:, 0]
    assert len(set(expected)) > 3
    assert list(confidence_set_p_values(losses, horizon)) == list(expected)


@pytest.mark.filterwarnings("error")
def test_the_confidence_set_follows_the_columns_not_their_order():
    losses = np.random.default_rng(3).standard_normal((400, 3)) + np.array([1, 0, 0.01])
    p_values = confidence_set_p_values(np.column_stack([losses, losses[:, 1] + 2]), 1)
    assert list(p_values > 0.1) == [False, True, True, False]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"methods": []}, "list of strings"),
        ({"methods": "normal"}, "list of strings"),
        ({"methods": ["nope"]}, "No method could be run. nope"),
        ({"methods": ["normal"], "window": 9000}, "Too little history"),
        ({"level": 2}, "level"),
        ({"test_size": 0}, "test_size"),
    ],
)
def test_bad_input_is_refused(sp500, arguments, message):
    with pytest.raises(varcore.InputError, match=message):
        varcore.compare(sp500, **arguments)


@pytest.mark.parametrize(("size", "doubted"), [(100, True), (1000, False)])
def test_differences_in_loss_are_doubted_where_tail_losses_are_few(sp500, size, doubted):
    table = varcore.compare(sp500, ["normal", "ewma"], test_size=size)
    assert ("Rule no method out" in table.note.iloc[0]) == doubted
