import numpy as np
import pandas as pd
import pytest
from scipy import stats

import varcore
from varcore.studies import mota_fernandes
from varcore.studies.catalogue import study


@pytest.fixture(scope="module")
def busic():
    return study("busic")


@pytest.fixture
def no_long_egarch(monkeypatch):
    quick = {name: entry for name, entry in mota_fernandes.MODELS.items() if "egarch" not in name}
    monkeypatch.setattr(mota_fernandes, "MODELS", quick)


def assert_readable(result):
    texts = [*result.data, *result.findings, *result.notes]
    texts += [table.as_text().to_string() + table.reading for table in result.layouts]
    assert not {"nan", "(nan)", "None", "inf"} & set(" ".join(texts).split())


def test_busic_counts_are_those_of_a_plain_loop(busic):
    rates = varcore.load(["sample:usdbrl", "sample:eurbrl"]).close[:"2018-06-15"].to_numpy()
    returns, losses, gains = np.diff(np.log(rates), axis=0), 0, 0
    for today in range(len(rates) - 603, len(rates) - 1):
        deviation = (returns[today - 100 : today] @ rates[today]).std(ddof=1)
        result = (rates[today + 1] - rates[today]).sum()
        losses += result < stats.norm.ppf(0.01) * deviation
        gains += result > stats.norm.ppf(0.99) * deviation
    assert busic.tables["violations"].loc[("normal", 0.99), "violations"] == losses
    assert busic.tables["both_sides"].loc[("normal", 0.99), "breaches"] == losses + gains


def test_busic_shows_the_paper_beside_ours_and_where_it_has_none(busic):
    cells = busic.layouts[0].as_text().set_index(["Model", "Level"])["Violations"]
    assert cells["Normal", "95%"] == "24 (19)"
    assert "(" not in cells["Monte Carlo", "95%"]
    assert "ECB" in " ".join(busic.notes)
    assert (
        "which 9 of its 9 counts exceed. Two sides expect twice as many: 2 of" in busic.findings[3]
    )
    assert_readable(busic)


def test_the_papers_tickers_go_through_the_providers(busic, web):
    web.ptax["USD"] = varcore.load("sample:usdbrl").close.iloc[:, 0]
    with pytest.raises(varcore.InputError, match="ptax:EUR could not be loaded"):
        study("busic", tickers=True)
    web.ptax["EUR"] = varcore.load("sample:eurbrl").close.iloc[:, 0]
    result = study("busic", tickers=True)
    pd.testing.assert_frame_equal(result.tables["violations"], busic.tables["violations"])
    assert "ptax:USD and ptax:EUR" in result.data[-1]


def test_findings_follow_the_data():
    calm_then_wild = np.random.default_rng(2).standard_normal(703) * np.geomspace(1e-7, 0.05, 703)
    result = study("busic", varcore.from_returns(calm_then_wild))
    rejected = (result.tables["violations"]["kupiec_p"] <= 0.05).sum()
    assert rejected >= 9
    assert (
        f"this run's 12 results, Kupiec's test at the 5% level rejects {rejected}"
        in result.findings[1]
    )


def test_maia_on_a_sample_says_what_valid_tests_change():
    result = study("maia")
    table = result.tables["violations"]
    textbook, valid = ((table[key] <= 0.01).sum() for key in ("kupiec_p_textbook", "kupiec_p"))
    assert textbook > valid
    assert f"rejects {textbook} with textbook p-values" in result.findings[2]
    assert "cannot tell ARLS from GARCH" in result.findings[0]
    assert "about 8 independent periods" in result.findings[-1]
    garch = table.loc["garch:multiday=sum,mean=zero", "mean_var"]
    assert garch.tolist() == pytest.approx([0.0509, 0.0743, 0.1320], rel=0.03)
    assert_readable(result)


def test_maia_quotes_no_figures_for_an_unknown_market(sp500):
    short = sp500.between("2016-01-01")
    unknown, named = study("maia", short), study("maia", short, market="moex")
    assert unknown.tables["violations"].filter(like="paper_").columns.empty
    assert "Say which" in unknown.data[-1]
    assert named.tables["violations"].loc["arls", "paper_violations"].tolist() == [28, 27, 0]
    assert_readable(unknown)


def test_arruda_fits_what_the_api_fits(sp500):
    short = sp500.between("2016-07-01")
    result = study("arruda", short)
    fitted = varcore.fit(short, "garch:dist=t,ar=1,ma=1")
    assert result.tables["parameters"]["t"].to_dict() == fitted.params.to_dict()
    assert result.tables["parameters"].loc["beta1", "paper"] == 0.889893
    assert_readable(result)


def test_bndes_tests_simulation_on_days_and_the_rule_on_quarters(sp500):
    short, shares = sp500.between("2016-05-01"), []
    result = study("bndes", short, progress=lambda share, step: shares.append(share))
    assert shares == sorted(shares)
    passes = (result.tables["berkowitz_valid"].filter(like="worst") > 0.05).all(axis=1)
    assert f"{passes['simulate'].sum()} pass Berkowitz's test at every cut" in result.findings[0]
    assert shares[-1] > 11 / 12
    size = len(short.close) - 1 - 562
    for rule, tests in (("sqrt", "tests"), ("simulate", "daily_tests")):
        run = varcore.backtest(short, f"aparch:dist=t,multiday={rule}", 0.99, 63, None, size)
        row, expected = (rule, "aparch:dist=t"), getattr(run, tests).loc["berkowitz_tail_5"]
        assert (
            result.tables["violations"].loc[row, "violations"] == run.forecasts["violation"].sum()
        )
        assert result.tables["berkowitz_valid"].loc[row, "worst_5"] == expected["p_value"]
        assert result.tables["berkowitz_textbook"].loc[row, "worst_5"] == expected["p_textbook"]
    assert result.tables["berkowitz_textbook"].loc[row, "paper_worst_5"] == pytest.approx(0.232)
    assert_readable(result)


def test_mota_and_fernandes_ranks_against_intraday_bars(no_long_egarch):
    days, random = pd.bdate_range("2020-01-01", periods=610), np.random.default_rng(3)
    stamps = [day + pd.Timedelta(minutes=600 + 15 * bar) for day in days for bar in range(24)]
    sigma = np.repeat(0.002 * np.exp(0.6 * np.sin(np.arange(610) / 20)), 24)
    path = 100 * np.exp((sigma * random.standard_normal(len(stamps))).cumsum())
    result = study("mota-fernandes", varcore.load(pd.DataFrame({"close": path}, stamps)))
    ranking = result.tables["estimates"]
    assert ranking.loc["gk4", "rmse"] < ranking.loc["gk0", "rmse"] / 1.5
    assert len(result.tables["violations"]) == 9
    assert result.tables["forecasts"]["qlike"].is_monotonic_increasing
    assert_readable(result)


def test_mota_and_fernandes_says_what_closes_alone_cannot_run(sp500, no_long_egarch):
    result = study("mota-fernandes", varcore.Prices(sp500.close.iloc[-620:]))
    table = result.tables["violations"]
    assert set(table["model"]) == {"TARCH(1,1)", "TARCH-M(1,1)"}
    assert (table["high"].iloc[0], table["paper_high"].iloc[0]) == (
        stats.binom.ppf(0.975, 119, 0.1),
        101,
    )
    notes = " ".join(result.notes)
    assert "GK4-ARMA(2,2) is left out" in notes
    assert "needs intraday bars" in notes
