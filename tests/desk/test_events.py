"""What happens to a book between two runs: expiries, splits, and files that arrive damaged."""

import os

import numpy as np
import pytest

import varcore
from tests.desk.custody import DAYS, HELD, PRICES
from varcore import Workspace
from varcore.cli import main

MOVES = PRICES.diff().loc[DAYS[1]]
PNL = MOVES @ [1000, 500, 0]
SHARES = {"asset": "A", "size": 1000, "unit": "quantity"}


def run(custody, day, held, backfill=None, **keys):
    keys = {"files": custody.deliver(day).folder / "prices.csv", "window": 200} | keys
    workspace = Workspace().add("Fund", holdings=held, method="normal", **keys)
    return varcore.monitor(workspace, desk=custody.path, backfill=backfill).loc["Fund"]


def test_a_future_makes_its_last_day(custody):
    for day, expiry in enumerate(DAYS[[1, 50]]):
        future = {"name": "Hedge", "underlying": "B", "contracts": -3, "multiplier": 50}
        held = {"positions": [SHARES], "futures": [future | {"expiry": expiry.date()}]}
        row = run(custody, day, held)
    assert row["pnl"] == pytest.approx(MOVES @ [1000, -150, 0])


@pytest.mark.parametrize("still_listed", [False, True])
def test_a_bond_that_matures_leaves_the_rest_its_pnl(custody, still_listed):
    yields = (PRICES / 30).set_axis(["1 Yr", "5 Yr", "10 Yr"], axis=1)
    bonds = [{"name": "Zero", "amount": 1e6, "maturity": 5}]
    bill = {"name": "Bill", "amount": 1000, "maturity": DAYS[1].date()}
    for day, held in enumerate([[*bonds, bill], [*bonds, *[bill] * still_listed]]):
        yields.loc[: DAYS[day]].to_csv(curve := custody.folder / "yields.csv")
        row = run(custody, day, {"bonds": held}, curve=curve)
    made = (1e6 / (1 + yields["5 Yr"] / 100) ** 5).diff()[DAYS[1]]
    assert (row["pnl"], row["change_positions"]) == (pytest.approx(made, abs=0.01), 0)


@pytest.mark.parametrize(("ratio", "since"), [(1.25, None), (2, DAYS[1]), (0.1, DAYS[1])])
def test_a_split_is_no_trade_and_no_loss_whether_or_not_prices_are_adjusted(custody, ratio, since):
    custody.deliver(0).run()
    custody.prices.loc[since:, "A"] /= ratio
    row = custody.deliver(1, HELD | {"A": round(1000 * ratio)}).run().loc["Fund"]
    assert (row["pnl"], row["change_positions"]) == pytest.approx((PNL, 0), abs=1e-6)
    assert "as by a split" in row["note"]


def test_a_quantity_that_missed_a_split_is_a_warning_and_is_replayed_as_it_was(custody):
    first = custody.deliver(0).run().loc["Fund"]
    custody.prices["A"] /= 4
    row = custody.deliver(1).run(backfill=1).loc["Fund"]
    assert row["pnl"] == pytest.approx(PNL)
    assert "quantity of A is the same after a split" in row["warning"]
    replayed = custody.desk.history("Fund")["var"].iloc[0]
    assert replayed == pytest.approx(first["var"] - first["change"])


def test_a_corrected_price_is_no_split(custody):
    custody.prices.loc[DAYS[0], "A"] *= 100
    custody.deliver(0).run()
    custody.prices = PRICES
    row = custody.deliver(1).run().loc["Fund"]
    assert (row["pnl"], row["change_positions"]) == pytest.approx((PNL, 0))


def test_an_option_is_not_valued_at_a_strike_from_before_a_split(custody):
    put = {"name": "Put", "underlying": "A", "right": "put", "expiry": 0.2, "volatility": 20}
    for day, ratio in enumerate((1, 4)):
        custody.prices = PRICES / ratio
        terms = {"strike": custody.prices["A"][DAYS[0]], "contracts": 10 * ratio}
        row = run(custody, day, {"options": [put | terms]})
    assert np.isnan(row["pnl"])
    assert "strikes of their options" in row["note"]


def test_a_limit_that_is_read_in_another_currency_is_a_warning(custody):
    custody.prices["USDJPY"] = PRICES["C"]
    lines = [SHARES | {"currency": "USD"}, SHARES | {"asset": "B", "currency": "JPY"}]
    for day, positions in enumerate([lines, lines[::-1]]):
        row = run(custody, day, {"positions": positions}, limit=10_000)
    assert "10,000 was in USD, and is now read in JPY" in row["warning"]


def test_a_new_proxy_is_a_setting_even_on_a_day_with_trades(custody):
    custody.prices.loc[: DAYS[0] - np.timedelta64(30, "D"), "B"] = np.nan
    young = {"asset": "B", "size": 50_000}
    run(custody, 0, {"positions": [SHARES, young]})
    held = {"positions": [SHARES | {"size": 900}, young]}
    plain, row = run(custody, 1, held), run(custody, 1, held | {"proxies": {"B": "C"}})
    assert row["change_settings"] == pytest.approx(row["var"] - plain["var"]) != 0


def test_prices_that_fall_back_clear_no_breach(custody):
    custody.deliver(0, {"A": 1}, limit=1000).run()
    custody.deliver(1, limit=1000).run()
    for size in (1, 2):  # that day's very inputs, and others
        row = custody.deliver(0, {"A": size}, limit=1000).run().loc["Fund"]
        assert "was already recorded" in row["warning"]
    assert custody.desk.log("Fund").query("kind == 'breach'")["open"].tolist() == [True]


def test_a_positions_file_that_is_cut_short(custody):
    custody.prices = PRICES.join(PRICES.add_suffix("X") * 1.1)
    held = dict.fromkeys(custody.prices, 100)
    custody.deliver(0, held).run()
    file = custody.deliver(1, held).folder / "held.csv"
    whole = file.read_text()
    for size, said in ((0, "positions file cannot be used"), (33, "last 3 lines: AX, BX and CX")):
        file.write_text(whole[:size])
        assert said in custody.run()["warning"].item()


def test_the_command_speaks_of_the_workspace(custody, capsys, monkeypatch):
    monkeypatch.setattr("varcore.monitoring.status.is_stale", lambda *_: False)
    custody.deliver(0, name="Old").run()
    os.utime(custody.deliver(0, level=0.99).folder / "held.csv", (0, 0))
    command = ["monitor", str(custody.workspace), "--desk", str(custody.path), "--fail-stale"]
    assert main(command) == 2
    said = " ".join(capsys.readouterr().out.split())
    assert "not in the workspace, and so not run: Old." in said
    assert '(method = "pooled")' in said


def test_replayed_days_are_named_in_the_count_of_overshootings(custody, capsys):
    workspace = custody.deliver(0, rule="cvm", method="normal").workspace
    main(["monitor", str(workspace), "--desk", str(custody.path), "--backfill", "3"])
    assert "in 3 days (3 of them replayed)" in " ".join(capsys.readouterr().out.split())
