import io
import math
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import varcore
from tests.browser.driver import serve
from varcore.methods.registry import METHODS

X_RANGE = "plot => plot._fullLayout.xaxis.range"


def assert_shows(visitor, prices, method="pooled", *model):
    """The cards and the markers, against the engine."""
    now = varcore.forecast(prices, method, *model, window=1000)
    run = varcore.backtest(prices, method, *model)
    assert visitor.errors() == []
    assert visitor.metric("VaR") == f"{1 - math.exp(-now.var):.2%}"
    assert visitor.metric("Expected shortfall") == f"{1 - math.exp(-now.es):.2%}"
    expect(visitor.main).to_contain_text(f"more than {1e6 * (1 - math.exp(-now.var)):,.0f}")
    violations = int(run.forecasts["violation"].sum())
    assert violations > 0
    assert visitor.metric("Violations") == str(violations)
    markers = visitor.plot("bands_chart").locator(".scatterlayer .trace").last.locator(".point")
    expect(markers).to_have_count(violations)
    return run


def query(visitor):
    return {name: text for name, (text,) in parse_qs(urlsplit(visitor.page.url).query).items()}


@pytest.fixture
def price_file(tmp_path):
    returns = 0.01 * np.random.default_rng(7).standard_t(5, 1500)
    dates = pd.bdate_range("2015-01-05", periods=len(returns), name="Date")
    path = tmp_path / "acme.csv"
    pd.DataFrame({"Close": 50 * np.exp(returns.cumsum())}, dates).to_csv(path)
    return path


def test_from_the_sample_to_an_upload_and_through_the_pages(visit, sp500, price_file, tmp_path):
    visitor = visit()
    assert_shows(visitor, sp500)

    visitor.upload(price_file, visitor.sidebar)
    visitor.select("Method", METHODS["ewma"].title).slide("Level", -2).fill("Horizon (days)", 10)
    prices = varcore.load(price_file)
    assert_shows(visitor, prices, "ewma", 0.95, 10)
    assert query(visitor) == {"data": "upload", "method": "ewma", "level": "0.95", "horizon": "10"}

    visitor.click("90%")
    assert visitor.go_to("Backtest").errors() == []
    assert query(visitor)["level"] == "0.95"
    run = assert_shows(visitor.go_to("Risk"), prices, "ewma", 0.95, 10)
    assert "VaR 90%" in visitor.traces("bands_chart")

    for title in ("Backtest", "Risk"):
        visitor.page.go_back()
        expect(visitor.settle().page).to_have_title(f"{title} · varcore")
    assert query(visitor)["horizon"] == "10"

    figures = pd.read_csv(io.BytesIO(visitor.download("Download the figures")))
    np.testing.assert_allclose(figures["var"], run.forecasts["var"], rtol=1e-12)

    (tmp_path / "empty.csv").write_text("\n")
    visitor.upload(tmp_path / "empty.csv", visitor.sidebar)
    assert "empty" in visitor.errors()[0]
    assert visitor.metric("Violations") == str(run.forecasts["violation"].sum())

    elsewhere = [url for url in visitor.requests if visitor.url not in url]
    assert [url for url in elsewhere if not url.startswith("data:")] == []


def test_a_deep_link_as_the_first_request_and_a_copied_link(visit):
    link = {"data": "sample:nasdaq", "method": "historical:decay=0.99", "level": "0.975"}
    with serve() as new_server:
        visitor = visit("backtest?" + "&".join(map("=".join, link.items())), at=new_server)
        expect(visitor.page.get_by_role("heading", level=1)).to_have_text("Backtest")
        assert visitor.errors() == []
        assert query(visitor).items() >= link.items()
        visitor.go_to("Risk").main.get_by_text("Upper band").click()
        copied = visit(visitor.settle().page.url, at=new_server)
        assert_shows(copied, varcore.load("sample:nasdaq"), link["method"], 0.975)
        assert "Upper band 97.5%" in copied.traces("bands_chart")


def test_a_marker_explains_itself_and_the_chart_zooms(visit, sp500):
    visitor = visit("risk?method=normal", height=1200)
    table = varcore.backtest(sp500, "normal").forecasts.query("violation")
    worst = table["realized"].argmin()
    row, plot = table.iloc[worst], visitor.plot("bands_chart")
    loss, var = 1 - math.exp(row["realized"]), 1 - math.exp(-row["var"])
    box = plot.locator(".scatterlayer .point").nth(worst).bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    visitor.page.mouse.move(x, y, steps=3)
    for text in (f"{row['target']:%Y-%m-%d}", f"Loss {loss:.2%}", f"Excess {loss - var:.2%}"):
        expect(plot.locator(".hoverlayer")).to_contain_text(text)

    visitor.page.mouse.click(x + 5, y + 5)
    story = visitor.page.locator(".st-key-violation")
    expect(story).to_contain_text(f"{row['target']:%Y-%m-%d}: violation {worst + 1} of")
    expect(story).to_contain_text(f"({loss:.2%}), against a VaR of")
    expect(story).to_be_in_viewport(ratio=0.9)
    visitor.settle()
    y = plot.locator(".scatterlayer .point").nth(worst).bounding_box()["y"]

    visitor.page.mouse.move(x - 40, y - 100)
    visitor.page.mouse.down()
    visitor.page.mouse.move(x + 40, y - 100, steps=4)
    visitor.page.mouse.up()
    start, end = pd.to_datetime(visitor.settle().plot("bands_chart").evaluate(X_RANGE))
    assert start < row["target"] < end < start + pd.Timedelta(days=365)

    assert "VaR 95%" in visitor.slide("Level", -2).traces("bands_chart")
    assert list(pd.to_datetime(plot.evaluate(X_RANGE))) == [start, end]
    visitor.page.mouse.dblclick(x, y - 150)
    visitor.settle(700).slide("Level", 1)
    assert plot.evaluate(X_RANGE)[1] == "2018-12-31"


def test_a_long_run_shows_progress_and_gives_way_to_new_settings(visit, sp500):
    visitor = visit("?method=garch:paths=200000&test_size=3000")
    horizon = visitor.page.get_by_label("Horizon (days)", exact=True)
    horizon.fill("252")
    horizon.press("Enter")
    expect(visitor.page.get_by_test_id("stProgress")).to_be_visible()
    visitor.select("Method", METHODS["normal"].title)
    now = varcore.forecast(sp500, "normal", horizon=252, window=1000)
    assert visitor.metric("VaR") == f"{1 - math.exp(-now.var):.2%}"
    expect(visitor.page.get_by_test_id("stProgress")).to_have_count(0)


def test_names_from_a_file_stay_text(visit, price_file):
    name = "$a$ <b>*x*</b> :red[y] :smile: www.example.org"
    table = pd.read_csv(price_file)
    table.assign(other=table["Close"][::-1].to_numpy()).set_axis(
        ["Date", name, "other"], axis=1
    ).to_csv(price_file, index=False)
    visitor = visit("?method=normal").upload(price_file)
    headline = visitor.page.locator(".st-key-headline")
    assert name in headline.inner_text().replace("\N{WORD JOINER}", "")
    expect(headline.locator("a, b, em, .katex")).to_have_count(0)
