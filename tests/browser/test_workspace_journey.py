"""A day's work in a real browser: watch, save, reopen and report."""

import json
import re

from tests.workspace.examples import sheets, simulated_prices, summary
from varcore.cli import main


def rows_of(page):
    page.page.mouse.move(0, 0)  # a folded note changes its icon under the pointer
    page.settle()
    return page.main.locator("[class*=st-key-watched_]").all_inner_texts()


def cards_of(page):
    return [page.metric(label) for label in ("VaR", "Expected shortfall", "Violations")]


def test_saving_reopening_a_breach_and_both_reports(visit, browser, tmp_path, capsys):
    prices, saved, report = (tmp_path / name for name in ("acme.csv", "w.zip", "report.html"))
    simulated_prices(["Acme"], 900).to_csv(prices, sep=";", decimal=",")
    first = visit("?method=garch&level=0.975&position=2500000")
    headline = first.upload(prices, within=first.sidebar).page.locator(".st-key-headline")
    sentence, cards = headline.inner_text().strip(), cards_of(first)
    var = re.search(r"more than ([\d,]+)", sentence)[1]

    first.go_to("Monitor").click("Clear the example").click("Add")
    first.page.get_by_role("textbox", name="Name", exact=True).fill("Desk")
    first.click("Add to the monitor").page.keyboard.press("Escape")
    (row,) = rows_of(first.fill("Limit of Desk", 10_000))
    assert "Breach" in row
    assert var in row
    saved.write_bytes(first.download("Save the workspace"))

    second = visit().unfold("Workspace")
    second.upload(saved, within=second.page.locator(".st-key-open_workspace_sidebar"))
    assert second.page.locator(".st-key-headline").inner_text().strip() == sentence
    assert rows_of(second.go_to("Monitor")) == [row]
    assert "Desk is over its VaR limit" in second.main.inner_text()
    second.click("Desk").page.wait_for_selector(".st-key-headline")
    assert cards_of(second.settle()) == cards
    report.write_bytes(second.download("Report (HTML)"))
    workbook = second.download("Report (Excel)")
    assert not second.errors()

    facts = summary(workbook)
    assert [f"{facts['VaR, share']:.2%}", f"{facts['ES, share']:.2%}"] == cards[:2]
    assert (f"{facts['VaR']:,.0f}", facts["Limit"]) == (var, 10_000)
    drawn = second.traces("bands_chart")["VaR 97.5%"]
    written = [-100 * row[7].value for row in sheets(workbook)["Daily"][1:]]
    assert [f"{value:.9f}" for value in written] == [f"{value:.9f}" for value in drawn]
    assert main(["monitor", str(saved), "--json"]) == 3
    assert f"{json.loads(capsys.readouterr().out)['portfolios'][0]['var']:,.0f}" == var

    tests = second.go_to("Backtest").main.locator("[class*=st-key-question_] tbody tr")
    on_page = tests.all_inner_texts()
    with browser.new_context(offline=True) as context:
        page, requests = context.new_page(), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(report.as_uri())
        assert page.locator(".headline").inner_text() == sentence.replace("Acme", "Desk")
        assert page.locator(".card strong").all_inner_texts()[:3] == cards
        in_report = page.locator(".findings tbody tr").all_inner_texts()
        assert list(map(numbers_in, in_report)) == list(map(numbers_in, on_page))
        assert len(in_report) > 20
        assert page.locator(".js-plotly-plot .cartesianlayer").count() == 3
        assert requests == [report.as_uri()]
        assert page.pdf().startswith(b"%PDF")


def numbers_in(text):
    return re.findall(r"-?\d[\d,.]*", text)
