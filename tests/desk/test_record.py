"""The record, against plain loops."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

import varcore
from tests.desk.custody import DAYS, HELD, PRICES, Custody
from varcore import Workspace
from varcore.desk.database import Database
from varcore.desk.running import Run
from varcore.parallel import no_progress

PARTS = ["change_market", "change_positions", "change_settings"]


def plain_var(prices, day, held, method="historical"):
    """95% from 200 returns: at the rank 0.05 x 201, or by the engine on that day's data alone."""
    close = prices.loc[: DAYS[day], list(held)].to_numpy()[-201:]
    money = close[-1] * list(held.values())
    if method == "historical":
        return -np.quantile((close[1:] / close[:-1] - 1) @ money, 0.05, method="weibull")
    book = varcore.Portfolio(varcore.load(prices.loc[: DAYS[day]]), quantities=held)
    return varcore.forecast(book, method, 0.95, 1, 200).var


def plain_pnl(prices, day, held):
    return sum(n * (prices[a][DAYS[day]] - prices[a][DAYS[day - 1]]) for a, n in held.items())


@pytest.mark.slow
def test_sixty_days_with_trades_a_restated_price_a_missed_day_and_a_new_method(custody):
    rng, held, expected, last = np.random.default_rng(1), dict(HELD), {}, None
    for day in range(60):
        if day == 20:
            continue
        if day % 4 == 3:
            held = held | {str(rng.choice(["A", "B", "C"])): int(rng.integers(-5, 20)) * 100 + 50}
        if day == 45:
            held = {asset: quantity for asset, quantity in held.items() if asset != "A"}
        if day == 30:
            custody.prices.loc[DAYS[27], "A"] *= 0.9
        prices, method = custody.prices, "historical" if day < 39 else "ewma"
        custody.deliver(day, held, method=method)
        Run(Database(custody.path)).of_workspace(
            Workspace.load(custody.workspace).entries, no_progress
        )
        row = expected[DAYS[day]] = {"var": plain_var(prices, day, held, method)}
        if last:
            then, was_held, was_method, was_var = last
            pnl = plain_pnl(prices, then + 1, was_held)
            expected.setdefault(DAYS[then + 1], {}).update(pnl=pnl, violation=pnl < -was_var)
            still, traded = (plain_var(prices, day, h, was_method) for h in (was_held, held))
            row.update(zip(PARTS, np.diff([was_var, still, traded, row["var"]]), strict=True))
        last = day, held, method, row["var"]

    history = custody.desk.history("Fund")
    wanted = pd.DataFrame(expected).T.sort_index().astype(float)
    assert history.index.tolist() == DAYS[:60].tolist()
    np.testing.assert_allclose(history[wanted.columns].astype(float), wanted, atol=1e-6)
    assert history.index[history["missed"]].tolist() == [DAYS[20]]
    reported = history[~history["missed"]]
    np.testing.assert_allclose(reported[PARTS].sum(axis=1)[1:], reported["var"].diff()[1:])
    assert history.index[history["change_settings"].abs() > 0].tolist() == [DAYS[39]]
    assert (history["change_positions"].abs() > 0).sum() >= 15
    assert history["violation"].sum() == wanted["violation"].sum() > 0

    days = history.assign(var=history["var"].shift(), es=history["es"].shift()).dropna(subset="pnl")
    assert ((days["pit"] < 0.05) == days["violation"]).all()
    normal = days.loc[DAYS[40] :]
    exact = norm.cdf(normal["pnl"] / normal["var"] * norm.ppf(0.95))
    np.testing.assert_allclose(normal["pit"], exact, atol=2e-5)
    tests = varcore.evaluate(days["pnl"], days["var"], 0.95, es=days["es"], pit=days["pit"])
    pd.testing.assert_frame_equal(custody.desk.tests("Fund"), tests)
    why = custody.desk.record("Fund", DAYS[45])["why"]
    assert "from changes of position (led by A)" in why


BOOKS = st.dictionaries(st.sampled_from("ABC"), st.integers(-900, 900).filter(bool), min_size=1)


@settings(max_examples=4)
@given(before=BOOKS, after=BOOKS, level=st.sampled_from([0.9, 0.95]))
def test_any_trades_share_exactly_the_positions_part(tmp_path_factory, before, after, level):
    custody = Custody(tmp_path_factory.mktemp("trades"))
    custody.deliver(0, before).run()
    row = custody.deliver(1, after, level=level).run().loc["Fund"]
    assert row[PARTS].sum() == pytest.approx(row["var"] - plain_var(PRICES, 0, before))
    trades = custody.desk.revision("Fund").detail["movers"]["positions"]
    assert {name for name, *_ in trades} <= {a for a in "ABC" if before.get(a) != after.get(a)}
    assert sum(effect for _, effect, _ in trades) == pytest.approx(row[PARTS[1]], abs=0.02)


def test_running_again_changes_nothing_and_a_correction_is_a_revision(custody):
    custody.deliver(0).run()
    first = custody.deliver(1).run()
    stored = custody.path.read_bytes()
    pd.testing.assert_frame_equal(custody.run(), first)
    pd.testing.assert_frame_equal(varcore.monitor(desk=custody.path), first)
    assert custody.path.read_bytes() == stored
    plain = varcore.monitor(custody.workspace)
    pd.testing.assert_frame_equal(first[plain.columns], plain)

    assert custody.deliver(1, {"A": 2000}).run()["revision"].item() == 2
    desk, both = custody.desk, [plain_var(PRICES, 1, held) for held in (HELD, {"A": 2000})]
    assert desk.history("Fund", revisions=True)["var"].tolist()[1:] == pytest.approx(both)
    last = desk.history("Fund").iloc[-1]
    assert last["pnl"] == pytest.approx(plain_pnl(PRICES, 1, HELD))
    assert last["change_positions"] == pytest.approx(both[1] - both[0])
    assert desk.record("Fund", DAYS[1], 1)["positions"].index.tolist() == ["A", "B"]


def test_the_desk_alone_reads_the_files_again(custody):
    custody.deliver(0).run()
    custody.deliver(1, {"C": 70}).workspace.unlink()
    row = varcore.monitor(desk=custody.path).loc["Fund"]
    assert (row["date"], row["var"]) == (DAYS[1], pytest.approx(plain_var(PRICES, 1, {"C": 70})))


def test_an_earlier_date_rewrites_nothing(custody):
    for day in (0, 1, 3):
        custody.deliver(day).run()
    before = custody.desk.history("Fund")
    for day in (1, 2):
        assert "late revision" in custody.deliver(day, {"A": 1}).run()["warning"].item()
    pd.testing.assert_frame_equal(custody.desk.history("Fund"), before)
    assert custody.desk.history("Fund", revisions=True)["late"].sum() == 2


def test_a_split_is_no_trade_and_no_loss(custody):
    custody.deliver(0).run()
    custody.prices["A"] /= 4
    custody.deliver(1, HELD | {"A": 4000}).run()
    last = custody.desk.history("Fund").iloc[-1]
    assert last["pnl"] == pytest.approx(plain_pnl(PRICES, 1, HELD))
    assert last["change_positions"] == pytest.approx(0, abs=1e-6)
    assert "split" in last["note"]


def test_a_sold_position_that_left_the_data_gives_no_pnl(custody, web):
    custody.deliver(0).run()
    custody.prices = custody.prices.drop(columns="B")
    custody.deliver(1, {"A": 1000}).run()
    last, alone = custody.desk.history("Fund").iloc[-1], {"A": 1000}
    assert np.isnan(last["pnl"])
    assert "No P&L" in last["note"]
    traded = plain_var(PRICES, 0, alone) - plain_var(PRICES, 0, HELD)
    assert last["change_positions"] == pytest.approx(traded)
    assert last[PARTS].sum() == pytest.approx(last["change"])


def test_replayed_days_are_what_daily_runs_would_have_given(custody):
    custody.deliver(30).run(backfill=25)
    custody.deliver(31).run(backfill=99)
    history = custody.desk.history("Fund")
    assert history["replayed"].tolist() == [True] * 25 + [False] * 2
    assert history["var"].tolist() == pytest.approx(
        [plain_var(PRICES, d, HELD) for d in range(5, 32)]
    )
    pnl = [plain_pnl(PRICES, day, HELD) for day in range(6, 32)]
    assert history["pnl"].tolist()[1:] == pytest.approx(pnl)
    counts = [custody.desk.tests("Fund", replayed=r)["reading"]["traffic_light"] for r in (0, 1)]
    assert ["in 1 forecast;" in counts[0], "in 26 forecasts" in counts[1]] == [True, True]


@pytest.mark.parametrize("side", [1, -1])
def test_one_asset_over_ten_days_is_held_against_its_one_day_var(tmp_path, sp500, side):
    keys = {"data": "sample:sp500", "method": "ewma", "horizon": 10}
    for end, position in (("2018-02-02", side * 1e6), ("2018-02-05", 2e6)):
        workspace = Workspace().add("A", end=end, position=position, **keys)
        varcore.monitor(workspace, desk=tmp_path / "risk.db")
    before, last = varcore.Desk(tmp_path / "risk.db").history("A").itertuples()
    close = sp500.close["sp500"]
    assert last.pnl == pytest.approx(side * 1e6 * (close["2018-02-05"] / close["2018-02-02"] - 1))
    assert before.one_day_var < abs(last.pnl) < before.var
    assert last.violation == (side == 1)
    unchanged = Workspace().add("A", end="2018-02-05", position=side * 1e6, **keys)
    assert last.change_positions == pytest.approx(
        last.var - varcore.monitor(unchanged)["var"].item()
    )
    assert last.change_settings == 0


def test_a_new_base_currency_is_a_setting(tmp_path):
    positions = [{"asset": "sp500", "size": 1e6, "currency": "USD"}]
    for end, base in (("2018-06-04", "USD"), ("2018-06-05", "EUR")):
        held = {"positions": positions, "base": base}
        workspace = Workspace().add("A", holdings=held, end=end, method="normal")
        row = varcore.monitor(workspace, desk=tmp_path / "risk.db").loc["A"]
    assert row["change_positions"] == 0
    assert abs(row["change_settings"]) > 10 * abs(row["change_market"])


def test_one_broken_portfolio_stops_no_other(custody):
    broken = '[[portfolios]]\nname = "Lost"\nfiles = "absent.csv"\n'
    broken += '[[portfolios]]\nname = "Late"\npositions_file = "absent-*.csv"\n'
    table = custody.deliver(0, more=broken).run()
    assert table["status"].to_dict() == {"Lost": "error", "Late": "error", "Fund": "no limit"}
    assert [len(custody.desk.history(name)) for name in ("Fund", "Lost")] == [1, 0]
    PRICES[["A"]].to_csv(custody.folder / "absent.csv")
    assert varcore.monitor(desk=custody.path)["status"]["Lost"] == "no limit"
    log = custody.desk.log("Lost")
    assert log[log["kind"] == "failure"]["cleared"].tolist() == [False, True]
