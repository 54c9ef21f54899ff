import json

import numpy as np
import pandas as pd
import pytest

import varcore
from varcore.cases.case import Case
from varcore.cases.job import Job
from varcore.cli import main
from varcore.presentation.cards import outlook_cards
from varcore.presentation.outlook import Outlook
from varcore.presentation.pooled import Explanation

DATES = pd.bdate_range(end="2020-04-21", periods=300)
STEPS = np.random.default_rng(3).normal(0, 0.05, 300)


def command(capsys, *words):
    assert main(["forecast", *map(str, words), "--method", "historical", "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def saved(tmp_path, values, name):
    path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
    pd.Series(values, DATES.rename("Date"), name=name).to_csv(path)
    return path


def test_a_yield_is_sized_by_a_par_bonds_duration_or_by_the_users(tmp_path, capsys):
    rates = 4 + STEPS.cumsum() - STEPS.sum()
    path, rise = saved(tmp_path, rates, "DGS10"), np.quantile(STEPS[1:], 0.99, method="weibull")
    as_price = varcore.forecast(varcore.load(path), "historical")
    assert [note.remedy[1] for note in as_price.cautions] == [{"moves": "yields"}]
    duration = sum(n / 2 * (0.02 + (n == 20)) / 1.02 ** (n + 1) for n in range(1, 21))
    result = command(capsys, path, "--moves", "yields")
    assert (result["asset"], result["var_money"]) == ("DGS10", pytest.approx(1e4 * duration * rise))
    assert not any("looks like a yield" in str(note) for note in result["notes"])
    result = command(capsys, path, "--values", "yields", "--duration", 5, "--position", 2e6)
    assert result["var_money"] == pytest.approx(1e5 * rise)


@pytest.mark.parametrize(("quantity", "worst"), [(1000, -55_900), (-1000, -47_640)])
def test_oil_is_sized_by_quantity(quantity, worst):
    prices = varcore.load(pd.Series([*20 + STEPS[3:].cumsum(), 18.27, -37.63, 10.01], DATES))
    job = Job.of(prices, Case("normal", window=100, moves="levels", quantity=quantity))
    assert job.backtest().forecasts.realized.min() == pytest.approx(worst)
    assert f"a quantity of {quantity:,} of" in Outlook.of_job(job).headline(job.name)


def test_a_pnl_is_shown_in_money_alone(tmp_path):
    prices = varcore.load(saved(tmp_path, 1e5 * STEPS, "P&L (USD)"), values="pnl")
    job = Job.of(prices, Case("historical", window=300))
    outlook = Outlook.of_job(job)
    assert outlook.var_money == pytest.approx(-1e5 * np.quantile(STEPS, 0.01, method="weibull"))
    assert outlook.headline(job.name).count("%") == 1
    assert "%" not in outlook_cards(outlook, job)[0].figure


def test_the_command_line_takes_options_futures_and_several_curves(tmp_path, capsys, yields):
    files = {
        "options": "Name,Underlying,Right,Strike,Expiry,Contracts,Volatility,Dividend yield\n"
        "Put,sp500,put,2400,2019-03-15,4,vix,2\nCall,sp500,call,2700,0.5,-2,18.5,\n",
        "futures": "name,underlying,contracts\nESH19,sp500,8\n",
        "bonds": "name,amount,maturity,coupon\nNote,1000000,7,3\n",
        "USD": yields.to_csv(),
        "real": (yields / 2).to_csv(),
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    flags = [f"--{name}={tmp_path / name}.csv" for name in ("options", "futures", "bonds")]
    flags += [f"--curve={name}={tmp_path / name}.csv" for name in ("USD", "real")]
    terms = ("name", "right", "strike", "expiry", "contracts", "volatility", "dividend_yield")
    options = [
        ("Put", "put", 2400, "2019-03-15", 4, "vix", 2),
        ("Call", "call", 2700, 0.5, -2, 18.5, 0),
    ]
    book = varcore.Portfolio(
        varcore.load(["sample:sp500", "sample:vix"]),
        options=[dict(zip(terms, row, strict=True), underlying="sp500") for row in options],
        futures=[{"name": "ESH19", "underlying": "sp500", "contracts": 8}],
        bonds=[{"name": "Note", "amount": 1e6, "maturity": 7, "coupon": 3}],
        curve=yields,
        conventions={"yields": "par"},
    )
    result = command(capsys, *flags, "--yields", "par")
    assert result["var"] == pytest.approx(varcore.forecast(book, "historical").var)


def test_the_pooled_steps_of_a_pnl_are_told_in_money(tmp_path):
    job = Job.of(varcore.load(saved(tmp_path, 1e5 * STEPS, "P&L"), values="pnl"), Case("pooled"))
    forecast = job.forecast()
    found = Explanation.of(forecast, job.case.position)
    assert found.sentence.startswith(f"Today's VaR is {forecast.var:,.0f}, against")
    assert found.steps["share"].sum() == pytest.approx(1)
