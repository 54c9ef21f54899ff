"""A desk served by the command, with a name that would be markup."""

import sys

import pytest

from tests.browser.driver import serve
from tests.desk.custody import Custody

NAME = "<img src=x onerror=alert(1)> *x* '; DROP"


@pytest.mark.slow
def test_a_colleague_sees_the_dropped_file_and_the_comment(visit, tmp_path):
    custody = Custody(tmp_path)
    for day in (0, 1, 3):
        custody.deliver(day, name=NAME, limit=3000).run(backfill=40)
    (today := tmp_path / "today.csv").write_text("Ticker,Quantity\nA,1000\nB,500\nC,4000\n")
    with serve([sys.executable, "-m", "varcore", "--desk", str(custody.path), "--port"]) as server:
        first = visit("monitor", at=server).click("Edit")
        first.upload(today, within=first.page.get_by_test_id("stPopoverBody"))
        first.page.keyboard.press("Escape")
        assert f"{NAME} is over its VaR limit" in first.main.inner_text()
        first.click("History")
        history = custody.desk.history(NAME)
        assert "changes of position (led by C)" in first.page.locator(".st-key-why").inner_text()
        assert first.traces("record_limit")["VaR, reported"][-1] == history["var"].iloc[-1]
        first.click("Log", "tab").page.get_by_label("Comment").fill(NAME)
        first.click("Acknowledge")

        second = visit(first.page.url, at=server)
        assert f"Acknowledged: {NAME}" in second.main.inner_text()
        assert NAME in second.page.locator(".st-key-log").inner_text()
        assert not second.main.locator("img[src=x]").count()
        assert not first.errors() + second.errors()
