"""The public names: their arguments, attributes and columns."""

import importlib.util
import inspect
from inspect import Parameter
from operator import attrgetter

import numpy as np
import pandas as pd
import pytest

import varcore
from tests.release.recording import Names, attributes

GJR = "gjr:dist=skewt,tail=empirical"
ROLLING = "level=0.99, horizon=1, window=1000, test_size=1000, refit_every=1"
SIGNATURES = {
    "load": "source, *, start=None, end=None, refresh=False, sheet=None, encoding=None, "
    "separator=None, header_row=None, date_column=None, date_order=None, decimal=None, "
    "asset_column=None, columns=None, values=None, frequency=None",
    "from_returns": "log_returns, dates=None",
    "fit": "prices, method=GJR, window=None",
    "rank_models": "prices, method=GJR, *, window=None, max_order=2, progress=None",
    "forecast": "prices, method=GJR, level=0.99, horizon=1, window=None, *, progress=None",
    "backtest": f"prices, method=GJR, {ROLLING}, *, progress=None",
    "evaluate": "realized, var, level=0.99, horizon=1, es=None, pit=None",
    "compare": f"prices, methods=None, {ROLLING}, *, progress=None",
    "decompose": "book, method='normal', level=0.99, horizon=1, window=None, *, by='position', "
    "progress=None",
    "monitor": "workspace, *, refresh=False, progress=None",
    "report": f"prices, path, method=GJR, {ROLLING}, *, name='', position=1e6, progress=None",
    "batch": "prices, methods=(GJR,), horizons=(1,), *, level=0.99, window=1000, test_size=1000, "
    "refit_every=1, journal=None, scheduler=None, progress=None",
    "study": "name, prices=None, *, market=None, tickers=False, latest=False, progress=None",
    "Prices.select": "self, *assets",
    "Prices.between": "self, start=None, end=None",
    "Prices.log_returns": "self",
    "Forecast.at_level": "self, level",
    "Backtest.at_level": "self, level",
    "Portfolio": "prices=None, amounts=None, *, weights=None, value=1e6, quantities=None, "
    "cash=None, currencies=None, base='', exchange_rates=None, bonds=(), curve=None, "
    "conventions=None",
    "Portfolio.resized": "self, sizes",
    "Portfolio.correlations": "self, window=None",
    "Portfolio.mapped_flows": "self",
    "Portfolio.crises": "self",
    "Portfolio.worst_windows": "self, days=10, count=5",
    "Portfolio.replay": "self, start, end",
    "Portfolio.shock": "self, moves, *, follow=True",
    "Portfolio.stressed_var": "self, level=0.99, horizon=1",
    "Portfolio.scaled_var": "self, level=0.99, horizon=1, window=None, *, volatility=1.0, "
    "correlation=1.0",
    "Workspace": "",
    "Workspace.load": "path",
    "Workspace.save": "self, path",
    "Workspace.add": "self, name, **keys",
    "Workspace.remove": "self, name",
    "Workspace.subject": "self, name",
}
VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def test_names(as_released):
    as_released(Names(varcore.__all__))
    assert all(callable(getattr(varcore, name)) for name in varcore.__all__)
    assert isinstance(varcore.__version__, str)
    assert importlib.util.find_spec("varcore.methods.precompile")  # run by deployments


@pytest.mark.parametrize("name", SIGNATURES)
def test_every_released_call_still_binds(name):
    then = inspect.signature(eval(f"lambda {SIGNATURES[name]}: None")).parameters
    now = inspect.signature(attrgetter(name)(varcore)).parameters
    for place, old in enumerate(then.values()):
        if old.kind in VARIADIC:
            assert old.kind in [new.kind for new in now.values()]
            continue
        new = now[old.name]
        assert new.kind in (old.kind, Parameter.POSITIONAL_OR_KEYWORD), old.name
        assert old.kind is Parameter.KEYWORD_ONLY or list(now)[place] == old.name
        assert old.default is Parameter.empty or new.default == old.default, old.name
    added = [new for new in now.values() if new.name not in then and new.kind not in VARIADIC]
    assert [new.name for new in added if new.default is Parameter.empty] == []


def layout(table):
    """The columns, and the name of the index, which is a column once it is reset."""
    return Names(table.reset_index().columns.drop("index", errors="ignore"))


def test_prices(sp500, bars, as_released):
    both = varcore.load(["sample:sp500", "sample:wti"], start="2015-01-02")
    year, intraday = sp500.between("2008", "2008"), varcore.load(bars)
    assert isinstance(both, varcore.Prices)
    assert both.select("wti").high is None
    assert len(next(iter(intraday.intraday.values()))) == len(bars)
    as_released(
        {
            "assets": both.assets,
            "currencies": dict(both.currencies),
            "frequency": both.frequency,
            "quotes": [len(both.close), *both.close.count(), len(both.select("wti").close)],
            "year": year.close.index[[0, -1]],
            "bar": [getattr(year, f)["sp500"].iloc[-1] for f in ("open", "high", "low", "close")],
            "returns": [len(year.log_returns()), year.log_returns().sum()],
            "days of bars": len(intraday.close),
            "usdbrl": varcore.load("sample:usdbrl", end="2018-12-31").close["usdbrl"].iloc[-1],
        }
    )


def test_returns_are_used_as_given(sp500):
    returns = sp500.log_returns()
    assert varcore.from_returns(returns).log_returns().tolist() == returns.tolist()
    assert varcore.from_returns(returns.to_numpy()).log_returns().tolist() == returns.tolist()


def test_a_refusal_names_its_option_and_choices(tmp_path):
    path = tmp_path / "returns.csv"
    path.write_text("Return\n" + "0.18\n-0.18\n0.17\n-0.19\n" * 30)
    with pytest.raises(varcore.InputError) as refusal:
        varcore.load(path)
    assert isinstance(refusal.value, ValueError)
    assert refusal.value.option == "values"
    assert "percent-returns" in refusal.value.choices
    first = varcore.load(path, values="percent-returns").log_returns().iloc[0]
    assert first == pytest.approx(np.log(1.0018))


def test_results_are_frozen_and_their_notes_are_text(sp500):
    results = {
        varcore.Prices: (sp500, "close"),
        varcore.Fit: (varcore.fit(sp500, "garch", 500), "params"),
        varcore.Forecast: (varcore.forecast(sp500, "normal"), "var"),
        varcore.Backtest: (varcore.backtest(sp500.between("2018"), "normal", window=200), "level"),
    }
    for kind, (result, name) in results.items():
        assert isinstance(result, kind)
        assert isinstance(result.notes, tuple)
        assert all(isinstance(note, str) for note in result.notes)
        with pytest.raises(AttributeError):
            setattr(result, name, None)
    assert results[varcore.Backtest][0].notes  # the history allows fewer forecasts than were asked


def test_forecast_and_backtest(sp500, as_released):
    now = varcore.forecast(sp500, "normal:mean=constant", 0.975, 5, 500)
    run = varcore.backtest(sp500, "normal", 0.975, 1, 500, 100)
    days = run.forecasts
    own = varcore.evaluate(days["realized"], days["var"], 0.975, 1, days["es"], days["pit"])
    as_released(
        {
            "forecast": attributes(now, "method level horizon origin status simulation_error"),
            "at_level": attributes(now.at_level(0.9), "level var es"),
            "backtest": attributes(run.at_level(0.9), "method level horizon"),
            "last day": days.iloc[-1].to_dict(),
            "upper": run.upper.iloc[-1],
            "forecasts": layout(days),
            "tests": layout(run.tests),
            "test rows": Names(run.tests.index),
            "daily_tests": layout(run.daily_tests),
            "daily rows": Names(run.daily_tests.index),
            "evaluate": layout(own),
            "evaluate rows": Names(own.index),
        }
    )


def test_fit_and_ranking(sp500, as_released):
    fit = varcore.fit(sp500, "aparch:dist=skewt,ar=1,ma=1,inmean=true", 300)
    ranking = varcore.rank_models(sp500, "garch", window=300, max_order=1)
    assert isinstance(fit.equation, str)
    assert fit.volatility.index.equals(fit.residuals.index)
    assert fit.volatility.index[-1] == pd.Timestamp("2018-12-31")
    assert isinstance(fit.news_impact, pd.Series)
    assert ranking["bic"].dropna().is_monotonic_increasing
    as_released(
        {
            **{n: Names(getattr(fit, n).index) for n in ("params", "std_errors", "robust_errors")},
            "diagnostics": layout(fit.diagnostics),
            "diagnostic rows": Names(fit.diagnostics.index),
            "har": Names(varcore.fit(sp500, "har", 300).params.index),
            "ranking": layout(ranking),
            "models": Names(sorted(ranking.index)),
        }
    )


def test_comparison_and_batch(sp500, as_released):
    table = varcore.compare(sp500, window=500, test_size=20)
    assert isinstance(table.attrs["recommendation"], str)
    rows = varcore.batch(sp500, "normal", test_size=20)
    as_released({"compare": layout(table), "methods": Names(table.index), "batch": layout(rows)})


def test_portfolio_tables(market, curve, as_released):
    bonds = pd.DataFrame([{"name": "Note", "amount": 1e6, "maturity": 3.0}])
    book = varcore.Portfolio(market, pd.Series({"sp500": 1e6}), bonds=bonds, curve=curve)
    parts, period = varcore.decompose(book), book.replay("2018-01-26", "2018-02-08")
    assert all(isinstance(note, str) for note in (*book.notes, *parts.attrs["notes"]))
    as_released(
        {
            "decompose": layout(parts),
            "attrs": Names(parts.attrs),
            "by currency": layout(varcore.decompose(book, by="currency")),
            "by factor": layout(varcore.decompose(book, by="factor")),
            "factors": Names(book.correlations().columns),
            "mapped_flows": layout(book.mapped_flows()),
            "crises": layout(book.crises()),
            "crisis rows": Names(book.crises().index),
            "worst_windows": layout(book.worst_windows()),
            "replayed positions": layout(period.positions),
            "replayed factors": layout(period.factors),
            "missing": period.missing,
        }
    )


def test_study(as_released):
    result = varcore.study("busic")
    assert all(isinstance(line, str) for line in (*result.data, *result.findings, *result.notes))
    with pytest.raises(varcore.InputError) as refusal:
        varcore.study("no such paper")
    tables = {name: layout(table) for name, table in result.tables.items()}
    as_released({"studies": Names(refusal.value.choices), **tables})


@pytest.mark.parametrize("suffix", ["html", "xlsx"])
def test_report(sp500, tmp_path, suffix):
    path = tmp_path / f"risk.{suffix}"
    varcore.report(sp500, path, "normal", test_size=50, name="Equities", position=2e6)
    if suffix == "html":
        loss = 2e6 * -np.expm1(-varcore.forecast(sp500, "normal", window=1000).var)
        assert "Equities" in path.read_text("utf-8")
        assert f"{loss:,.0f}" in path.read_text("utf-8")
    else:
        sheets = pd.read_excel(path, sheet_name=None, engine="calamine")
        assert {"Summary", "Daily", "Tests", "Notes"} <= set(sheets)


def test_progress_reaches_the_end_and_raising_abandons(sp500):
    calls = []
    varcore.backtest(sp500, "garch", test_size=5, progress=lambda *call: calls.append(call))
    assert calls[-1][0] == 1
    assert all(isinstance(step, str) for _, step in calls)
    with pytest.raises(ZeroDivisionError):
        varcore.backtest(sp500, "garch", test_size=5, progress=lambda share, step: 1 / 0)
