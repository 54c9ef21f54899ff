"""Limits as funds have them, against plain arithmetic."""

import numpy as np
import pytest

import varcore
from tests.desk.custody import Custody
from tests.workspace.examples import sheets, simulated_prices
from varcore import InputError, Workspace
from varcore.cli import main
from varcore.workspace.terms import with_rule, with_terms
from varcore.workspace.workspace import as_bytes, from_bytes

PRICES = simulated_prices(["A", "B", "C"], 700)
RETURNS = PRICES.pct_change().iloc[-300:]
SIZES = {"A": 6e5, "B": -1e5, "cash": 3e5}
PNL = 6e5 * RETURNS["A"] - 1e5 * RETURNS["B"]


@pytest.fixture
def fund(tmp_path):
    PRICES.to_csv(tmp_path / "p.csv")

    def workspace(sizes=SIZES, **keys):
        held = {"positions": [{"asset": asset, "size": size} for asset, size in sizes.items()]}
        keys = {"method": "historical", "window": 300} | keys
        return Workspace().add("Fund", files=tmp_path / "p.csv", holdings=held, **keys)

    return workspace


def row_of(workspace):
    return varcore.monitor(workspace).loc["Fund"]


def var_of(pnl):
    return -np.quantile(pnl, 0.01, method="weibull")


@pytest.mark.parametrize(("stated", "net"), [(None, 8e5), (2e6, 2e6)])
def test_a_share_of_net_assets_on_the_es(fund, stated, net):
    row = row_of(fund(limit=0.02, limit_unit="net assets", limit_on="es", net_assets=stated))
    assert (row["limit"], row["net_assets"]) == pytest.approx((0.02 * net, net))
    assert row["used"] == pytest.approx(-np.sort(PNL)[:3].mean() / (0.02 * net))


def test_a_multiple_of_the_benchmark_with_tracking_error_and_beta(fund, tmp_path):
    workspace = fund(limit=1.5, limit_unit="benchmark", benchmark={"A": 0.6, "C": 0.4})
    row, own, index = row_of(workspace), PNL / 8e5, 0.6 * RETURNS["A"] + 0.4 * RETURNS["C"]
    assert row["benchmark_var"] == pytest.approx(var_of(8e5 * index))
    assert row["used"] == pytest.approx(var_of(own) / (1.5 * var_of(index)))
    assert row["beta"] == pytest.approx(np.polyfit(index, own, 1)[0])
    assert row["tracking_error"] == pytest.approx((own - index).std() * 252**0.5)

    workspace.save(saved := tmp_path / "w.zip")
    report = tmp_path / "r.xlsx"
    assert main(["report", str(saved), "-o", str(report)]) == 0
    facts = {cells[0].value: cells[1].value for cells in sheets(report.read_bytes())["Summary"]}
    assert (facts["Limit"], facts["Limit used"]) == pytest.approx((row["limit"], row["used"]))


def test_the_benchmark_sees_no_later_prices():
    keys = {"method": "ewma", "window": 500, "benchmark": "eurusd"}
    held = {"positions": [{"asset": "sp500", "size": 1e6}], "base": "USD"}
    rows = [
        row_of(Workspace().add("Fund", holdings=held, end=e, **keys)) for e in (None, "2018-12-31")
    ]
    assert rows[0]["benchmark_var"] == rows[1]["benchmark_var"] > 0


def test_a_limit_that_cannot_be_worked_out_is_an_error(fund):
    row = row_of(fund({"A": -1e5}, limit=0.2, limit_unit="net assets"))
    assert (row["status"], row["var"] > 0) == ("error", True)
    assert "State its net assets" in row["warning"]
    assert row_of(fund(limit=2, limit_unit="benchmark", benchmark="cash"))["status"] == "error"
    assert row_of(fund(limit=1e6, benchmark="cash"))["status"] == "ok"


@pytest.mark.parametrize(
    ("keys", "level", "horizon", "limit"),
    [
        ({"rule": "ucits"}, 0.99, 20, 1.6e5),
        ({"rule": "sec-18f-4", "limit": 0.1}, 0.99, 20, 8e4),
        ({"rule": "cvm"}, 0.95, 21, np.nan),
    ],
)
def test_presets_set_the_measure_and_the_limit(fund, keys, level, horizon, limit):
    workspace = fund(**keys)
    row = row_of(workspace)
    assert row[["level", "horizon", "limit"]].tolist() == pytest.approx(
        [level, horizon, limit], nan_ok=True
    )
    daily = varcore.backtest(workspace.subject("Fund"), "historical", level, 1, 300, 250)
    assert row["overshootings"] == daily.forecasts["violation"].sum()
    assert row["one_day_var"] == pytest.approx(-np.quantile(PNL, 1 - level, method="weibull"))
    assert ("750 days" in row["warning"]) == (keys["rule"] == "sec-18f-4")
    assert from_bytes(as_bytes(workspace), "w.zip") == workspace


def test_ucits_is_relative_with_a_benchmark_and_flags_a_fifth_overshooting(fund):
    row = row_of(fund(rule="ucits", benchmark="C"))
    assert row["limit"] == 2 * row["benchmark_var"]
    assert "not rescaled" in row_of(fund(rule="ucits", level=0.95))["warning"]
    for year, reported in ((2008, True), (2017, False)):
        keys = {"data": "sample:sp500", "method": "normal", "end": f"{year}-12-31"}
        row = row_of(Workspace().add("Fund", rule="ucits", **keys))
        assert (row["overshootings"] > 4, "must be reported" in row["note"]) == (reported, reported)


def test_a_breach_of_five_days_is_escalated_under_18f_4(tmp_path):
    custody, keys = Custody(tmp_path), {"rule": "sec-18f-4", "limit": 0.001, "method": "ewma"}
    notes = [custody.deliver(day, level=0.99, **keys).run()["note"].item() for day in (0, 3, 4)]
    assert ["escalated" in note for note in notes] == [False, False, True]


def test_terms_as_typed(fund):
    (entry,) = fund().entries
    typed = with_terms(entry, 12.5, limit_unit="net assets", benchmark="S&P 500 60%, B 40")
    assert (typed.limit, typed.mandate.benchmark) == (0.125, (("S&P 500", 0.6), ("B", 0.4)))
    assert with_terms(entry, None, benchmark="S&P 500").mandate.benchmark == (("S&P 500", 1.0),)
    assert with_rule(entry, "ucits") == fund(rule="ucits").entries[0]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"limit": 20, "limit_unit": "net assets"}, "20% is 0.2"),
        ({"limit": 50_000, "rule": "ucits"}, "20% is 0.2"),
        ({"limit": 2, "limit_unit": "benchmark"}, "Name the benchmark"),
        ({"benchmark": {"A": 60, "B": 40}}, "must lie between"),
        ({"benchmark": {"A": 1, "B": 1}}, "add up to 2"),
        ({"benchmark": 5}, "names with values"),
        ({"rule": "basel"}, "'ucits'"),
        ({"limit_on": "cvar"}, "'var' or 'es'"),
        ({"net_assets": -1}, "net assets"),
        ({"positions_file": 3}, "named by a path"),
    ],
)
def test_refusals(fund, keys, cause):
    with pytest.raises(InputError, match=cause):
        fund(**keys)


def test_a_weekly_portfolio_is_held_against_the_benchmarks_weeks(tmp_path, sp500):
    weekly = sp500.close.resample("W-FRI").last()[:-1].set_axis(["Weekly"], axis=1)
    weekly.to_csv(path := tmp_path / "weekly.csv")
    keys = {"method": "historical", "window": 200, "limit_unit": "benchmark", "limit": 2}
    row = row_of(Workspace().add("Fund", files=path, benchmark="sp500", **keys))
    assert row["benchmark_var"] == pytest.approx(var_of(1e6 * weekly.pct_change()[-200:]))
    assert (row["beta"], row["tracking_error"]) == pytest.approx((1, 0), abs=1e-9)

    daily = {"data": "sample:sp500", "files": path, "asset": "sp500", "benchmark": "Weekly"}
    row = row_of(Workspace().add("Fund", **daily, **keys))
    assert row["status"] == "error"
    assert "benchmark's data is weekly" in row["warning"]
