"""Every kind of holding on the desk, and a broker's own file as the daily delivery."""

import os

import numpy as np
import pytest
from scipy.stats import norm

import varcore
from tests.desk.custody import DAYS, PRICES, Custody
from varcore import Workspace

PARTS = ["change_market", "change_positions", "change_settings"]
SPOT = PRICES["A"]
STRIKE = float(round(SPOT[DAYS[0]]))


def put_value(day, expiry, volatility=0.2):
    spot, years = SPOT[DAYS[day]], (expiry - DAYS[day]).days / 365
    if years <= 0:
        return max(STRIKE - spot, 0)
    spread = volatility * np.sqrt(years)
    above = np.log(spot / STRIKE) / spread + spread / 2
    return STRIKE * norm.cdf(spread - above) - spot * norm.cdf(-above)


def hedged(custody, day, expiry=DAYS[40], contracts=10, **option):
    put = {"name": "Put", "underlying": "A", "right": "put", "strike": STRIKE}
    held = {
        "positions": [{"asset": "A", "size": 1000, "unit": "quantity"}],
        "futures": [{"name": "Hedge", "underlying": "B", "contracts": -3, "multiplier": 50}],
        "options": [put | {"expiry": expiry.date(), "contracts": contracts} | option],
    }
    keys = {"files": custody.deliver(day).folder / "prices.csv", "window": 200}
    workspace = Workspace().add("Fund", holdings=held, method="historical", **keys)
    return varcore.monitor(workspace, desk=custody.path, backfill=5).loc["Fund"]


def linear_pnl(day):
    moves = PRICES.diff().loc[DAYS[day]]
    return 1000 * moves["A"] - 150 * moves["B"]


def test_a_book_with_an_option_and_a_future(custody):
    rows = [
        hedged(custody, day, contracts=n, volatility=20) for day, n in ((0, 10), (1, 10), (2, 4))
    ]
    for day in (1, 2):
        option = 1000 * (put_value(day, DAYS[40]) - put_value(day - 1, DAYS[40]))
        assert rows[day]["pnl"] == pytest.approx(linear_pnl(day) + option)
        assert rows[day][PARTS].sum() == pytest.approx(rows[day]["var"] - rows[day - 1]["var"])
    assert rows[1]["change_positions"] == 0
    assert "changes of position (led by Put)" in custody.desk.record("Fund")["why"]
    assert custody.desk.history("Fund")["replayed"].sum() == 5
    net = 1000 * SPOT[DAYS[2]] + 400 * put_value(2, DAYS[40])
    assert custody.desk.record("Fund")["net_assets"] == pytest.approx(net)


def test_an_options_new_price_is_the_markets_doing(custody):
    prices = put_value(0, DAYS[40]), put_value(1, DAYS[40], 0.3)
    row = [hedged(custody, day, price=price) for day, price in enumerate(prices)][-1]
    assert row["pnl"] == pytest.approx(linear_pnl(1) + 1000 * (prices[1] - prices[0]))
    assert (row["change_positions"], row["change_settings"]) == (0, 0)

    # After a missed day, the P&L is of the day before the new price.
    hedged(custody, 3, price=put_value(3, DAYS[40], 0.5))
    option = 1000 * (put_value(2, DAYS[40], 0.3) - prices[1])
    assert custody.desk.history("Fund")["pnl"][DAYS[2]] == pytest.approx(linear_pnl(2) + option)


def test_an_option_that_expires_pays_off(custody):
    hedged(custody, 0, DAYS[1], volatility=20)
    row = hedged(custody, 1, volatility=20)
    option = 1000 * (put_value(1, DAYS[1]) - put_value(0, DAYS[1]))
    assert row["pnl"] == pytest.approx(linear_pnl(1) + option)
    assert row[PARTS].notna().all()


def statement(day, quantities):
    lines = [
        f'X1,{asset},"{asset} Corp, common","{count:,}",${price:.2f},"${count * price:,.2f}",Tech'
        for asset, count in quantities.items()
        for price in [PRICES[asset][DAYS[day]]]
    ]
    headings = "Account Number,Symbol,Description,Quantity,Last Price,Current Value,Sector"
    return "\n".join([headings, *lines, 'X1,Cash,Cash,,,"$5,000.00",', "", '"Not advice."'])


def test_a_brokers_dated_files(custody):
    keys = {"files": custody.folder / "prices.csv", "method": "normal", "window": 200}
    hedge = {"futures": [{"name": "Hedge", "underlying": "C", "contracts": -1, "multiplier": 50}]}
    file = {"path": custody.folder / "Positions_*.csv", "currency": "USD"}
    for day, held in enumerate([{"A": 1200, "B": 500}] * 2 + [{"A": 1200}]):
        path = custody.deliver(day).folder / f"Positions_{9 - day}.csv"
        path.write_text(statement(day, held))
        os.utime(path, (day, day))
        workspace = Workspace().add("Fund", positions_file=file, holdings=hedge, **keys)
        row = varcore.monitor(workspace, desk=custody.path).loc["Fund"]
    history = custody.desk.history("Fund")[1:]
    wanted = PRICES.diff().loc[DAYS[1:3]] @ [1200, 500, -50]
    assert history["pnl"].tolist() == pytest.approx(wanted.tolist())
    assert (history["change_positions"].abs() > 1e-9).tolist() == [False, True]
    assert not history["change_settings"].any()
    assert custody.desk.record("Fund")["positions"].index.tolist() == ["A", "USD cash", "Hedge"]
    assert "last changed on 19" in row["note"]


@pytest.mark.parametrize(
    ("positions", "prices"),
    [("fidelity_positions.csv", "prices_us.csv"), ("b3_posicao.xlsx", "prices_b3.csv")],
)
def test_real_statements(shared, tmp_path, web, positions, prices):
    folder, custody = shared / "cases" / "positions", Custody(tmp_path)
    close = varcore.load(folder / prices).close
    keys = {"files": folder / prices, "positions_file": folder / positions, "method": "ewma"}
    for end in close.index[-2:]:
        workspace = Workspace().add("Fund", end=end, holdings={"leave_out": True}, **keys)
        row = varcore.monitor(workspace, desk=custody.path).loc["Fund"]
    before = custody.desk.record("Fund", close.index[-2])["positions"]["exposure"]
    assert row["pnl"] == pytest.approx((before * close.pct_change().iloc[-1]).sum(), abs=0.01)
    assert (row["change_positions"], row["change_settings"]) == (0, 0)


@pytest.mark.parametrize(
    ("keys", "more", "per_point"),
    [
        ({"moves": "levels", "quantity": -20}, {"quantity": -40}, -20),
        ({"moves": "yields", "duration": 5, "position": 1e5}, {"position": 2e5}, -5000),
    ],
)
def test_one_series_that_moves_by_differences(custody, keys, more, per_point):
    custody.prices = PRICES[["A"]] / 30
    common = {"files": custody.folder / "prices.csv", "method": "historical", "window": 200}
    for day, own in enumerate([keys, keys | more]):
        custody.deliver(day)
        workspace = Workspace().add("One", **common, **own)
        row = varcore.monitor(workspace, desk=custody.path, backfill=3).loc["One"]
    assert row["pnl"] == pytest.approx(per_point * custody.prices["A"].diff()[DAYS[1]], rel=0.005)
    assert (row["change_positions"], row["change_settings"]) == pytest.approx((row["var"] / 2, 0))
    assert varcore.forecast(workspace.subject("One"), "historical", window=200).var == row["var"]


def test_bonds_on_a_curve_that_is_read_again(custody):
    yields = (PRICES / 30).set_axis(["1 Yr", "5 Yr", "10 Yr"], axis=1)
    (path := custody.folder / "bonds.toml").write_text(
        'version = 2\n[[portfolios]]\nname = "Bonds"\ncurve = "yields.csv"\nmethod = "normal"\n'
        'holdings = { bonds = [{ name = "Zero", amount = 1e6, maturity = 5 }] }'
    )
    for day, workspace in enumerate([path, None]):
        yields.loc[: DAYS[day]].to_csv(custody.folder / "yields.csv")
        row = varcore.monitor(workspace, desk=custody.path).loc["Bonds"]
    values = 1e6 / (1 + yields["5 Yr"] / 100) ** 5
    assert row["pnl"] == pytest.approx(values.diff()[DAYS[1]])
    assert row["change_market"] == custody.desk.history("Bonds")["var"].diff().iloc[-1]


def test_a_suspended_holding_makes_nothing_until_it_is_quoted_again(tmp_path):
    close, pnl = PRICES[["A", "B"]].copy(), []
    close.loc[DAYS[1] : DAYS[20], "B"] = np.nan
    close.to_csv(tmp_path / "prices.csv")
    held = {"positions": [{"asset": name, "size": 100, "unit": "quantity"} for name in "AB"]}
    keys = {"files": tmp_path / "prices.csv", "method": "historical", "window": 200}
    for day in DAYS[19:22]:
        workspace = Workspace().add("Fund", holdings=held, end=day, **keys)
        pnl.append(varcore.monitor(workspace, desk=tmp_path / "risk.db").loc["Fund", "pnl"])
    made = 100 * close.ffill().diff().sum(axis=1)
    assert pnl[1:] == pytest.approx(made[DAYS[20:22]].tolist())
