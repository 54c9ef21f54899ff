import json
import math

import numpy as np
import pytest
from scipy.stats import norm

import varcore
from varcore.cli import main
from varcore.methods.registry import METHODS
from varcore.presentation.outlook import Outlook


def test_the_normal_figure_is_the_closed_form(sp500):
    returns = np.diff(np.log(sp500.close.to_numpy()[-501:, 0]))
    rise = returns.mean() + norm.ppf(0.99) * returns.std(ddof=1)
    result = varcore.forecast(varcore.Short(sp500), "normal:mean=constant", window=500)
    assert Outlook.of(result, 2e6).var_money == pytest.approx(2e6 * (math.exp(rise) - 1), rel=1e-12)


def test_the_historical_figures_are_those_of_the_largest_rises(sp500):
    close = sp500.close.to_numpy()[-500:, 0]
    rises = np.sort(close[1:] / close[:-1])[::-1]
    outlook = Outlook.of(varcore.forecast(varcore.Short(sp500), "historical", window=499), -1e6)
    assert outlook.var_money == pytest.approx(1e6 * (rises[4] - 1), rel=1e-12)
    tail = np.average(np.log(rises[:5]), weights=[1, 1, 1, 1, 0.99])
    assert outlook.es_money == pytest.approx(1e6 * math.expm1(tail), rel=1e-12)
    assert "a short position of 1,000,000 in" in outlook.headline("it")


@pytest.mark.parametrize("method", [*METHODS, "gjr:dist=skewt,tail=empirical"])
def test_every_method_gives_the_upper_band_of_the_long_position(sp500, method):
    long, short = (varcore.backtest(s, method, test_size=3) for s in (sp500, varcore.Short(sp500)))
    tolerance = 0.05 if method == "montecarlo" else 2e-4  # other draws; an optimiser's last step
    assert short.forecasts["var"].to_numpy() == pytest.approx(long.upper.to_numpy(), rel=tolerance)
    assert (short.forecasts["realized"] == -long.forecasts["realized"]).all()


def test_the_command_and_the_monitor_agree_with_a_one_line_portfolio(sp500, capsys):
    book = varcore.Portfolio(sp500, {"sp500": -5e5})
    expected = varcore.backtest(book, "historical", window=499, test_size=300)
    today = varcore.forecast(book, "historical", window=499).var
    model = ["sample:sp500", "--method=historical", "--window=499", "--position", "-5e5", "--json"]
    assert main(["forecast", *model]) == 0
    assert json.loads(capsys.readouterr().out)["var_money"] == pytest.approx(today, rel=1e-12)
    assert main(["backtest", *model, "--test-size=300"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["violations"] == expected.forecasts["violation"].sum() > 0


def test_a_workspace_and_a_report_keep_the_side(sp500, tmp_path):
    keys = {"method": "historical", "window": 499, "position": -5e5}
    varcore.Workspace().add("Hedge", data="sample:sp500", **keys).save(tmp_path / "w.zip")
    today = varcore.forecast(varcore.Portfolio(sp500, {"sp500": -5e5}), "historical", window=499)
    assert varcore.monitor(tmp_path / "w.zip")["var"].item() == pytest.approx(today.var, rel=1e-12)
    varcore.report(sp500, tmp_path / "r.html", test_size=50, **keys)
    text = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "a short position of" in text
    assert f"{today.var:,.0f}" in text


def test_a_portfolio_cannot_be_short_as_a_whole(sp500):
    with pytest.raises(varcore.InputError, match="negative size"):
        varcore.Short(varcore.Portfolio(sp500, {"sp500": 1.0}))
