"""Risk's chart takes new traces in place, and never goes back to the ones that it came with."""

import numpy as np
from playwright.sync_api import expect

import varcore

MARK, MARKED = "plot => { plot.marked = true }", "plot => Boolean(plot.marked)"


def assert_draws(visitor, prices, level, method="normal", horizon=1):
    table = varcore.backtest(prices, method, level, horizon).forecasts
    plot, name = visitor.plot("bands_chart"), f"VaR {100 * level:g}%"
    band = 100 * np.expm1(-table["var"])
    expect(plot.locator(".legendtext").nth(1)).to_have_text(name)
    np.testing.assert_allclose(visitor.traces("bands_chart")[name], band)
    markers = plot.locator(".scatterlayer .trace").last.locator(".point")
    expect(markers).to_have_count(int(table["violation"].sum()))
    assert plot.evaluate("plot => plot._fullLayout.yaxis.range[0]") < band.min()


def test_the_chart_stands_while_its_traces_change(visit, sp500):
    visitor = visit("?method=normal")
    plot = visitor.plot("bands_chart")
    plot.evaluate(MARK)
    for steps, level in ((-3, 0.9), (3, 0.99), (2, 0.999), (-4, 0.95)):
        assert_draws(visitor.slide("Level", steps), sp500, level)
    visitor.main.get_by_text("ES line").click()
    assert "ES 95%" not in visitor.settle().traces("bands_chart")
    assert plot.evaluate(MARKED)

    visitor.page.set_viewport_size({"width": 1100, "height": 800})
    assert_draws(visitor.settle(700), sp500, 0.95)
    visitor.page.emulate_media(color_scheme="dark")
    assert_draws(visitor.settle(700), sp500, 0.95)
    for tab in ("Look ahead", "Record"):
        visitor.page.get_by_role("tab", name=tab).click()
        visitor.settle()
    assert_draws(visitor.slide("Level", 1), sp500, 0.975)
    assert_draws(visitor.fill("Horizon (days)", 5), sp500, 0.975, horizon=5)
    assert_draws(visitor.slide("Level", 1).fill("Horizon (days)", 1), sp500, 0.99)


def test_a_browser_that_cannot_swap_the_traces_gets_a_new_chart(visit, sp500):
    visitor = visit("?method=normal")
    visitor.plot("bands_chart").evaluate(MARK)
    visitor.page.evaluate("delete window.Plotly.redraw")
    for level in (0.975, 0.95):
        assert_draws(visitor.slide("Level", -1), sp500, level)
    assert not visitor.plot("bands_chart").evaluate(MARKED)


def test_a_chart_fades_while_it_waits_for_a_long_run(visit):
    visitor = visit("?method=garch:paths=200000&test_size=3000")
    horizon = visitor.page.get_by_label("Horizon (days)", exact=True)
    horizon.fill("252")
    horizon.press("Enter")
    expect(visitor.page.locator(".st-key-bands_chart")).to_have_css("opacity", "0.33")
    visitor.fill("Horizon (days)", 1)
    expect(visitor.page.locator(".st-key-bands_chart")).to_have_css("opacity", "1")
