"""One server and one browser for all the browser tests."""

import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import Dashboard, find_browser, serve


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep the browser tests in one process, so that they share its server."""
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("browser"))
            # A wait can run out on a busy machine. A wrong figure gets no second try.
            item.add_marker(pytest.mark.flaky(reruns=1, only_rerun=["TimeoutError"]))


@pytest.fixture(scope="package")
def browser():
    executable = find_browser()
    if executable is None:
        reason = "no Chromium or Chrome was found; install one, or set VARCORE_BROWSER to its path"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.fixture(scope="package")
def server(browser, web_server):
    """Its providers are those of the `web` fixture."""
    with serve(**web_server.environment) as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """`visit("backtest?level=0.95")` opens that link as a new visitor, and waits for the page."""
    visitors = []

    def open_link(link="", *, at=server, **options):
        visitors.append(Dashboard(browser, at.url, **options))
        return visitors[-1].open(link)

    yield open_link
    for visitor in visitors:
        visitor.page.context.close()
