"""The visitor's work is kept in their browser."""

import math
import sys
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import varcore
from tests.browser.driver import serve
from tests.workspace.examples import simulated_prices
from varcore.presentation.formats import money

LINK = "?method=normal&test_size=50"
# Every headline that was ever on the page, and every connection.
WATCH = """
window.headlines = new Set();
new MutationObserver(() => headlines.add(document.querySelector('.st-key-headline')?.textContent))
    .observe(document, {subtree: true, childList: true, characterData: true});
window.sockets = [];
window.WebSocket = class extends WebSocket {
    constructor(...given) { super(...given); sockets.push(this); }
};"""
BLOBS = """
    const done = request => new Promise(go => request.onsuccess = () => go(request.result));
    const database = await done(indexedDB.open('varcore'));
    const blobs = database.transaction('blobs', 'readwrite').objectStore('blobs');
    const [keys, all] = [await done(blobs.getAllKeys()), await done(blobs.getAll())];"""
DAMAGE = f"""async () => {{ {BLOBS}
    await done(blobs.put(new Uint8Array(9), keys[all.findIndex(blob => blob.length > 5000)]));
}}"""


@pytest.fixture
def price_file(tmp_path):
    def write(name, days=1200):
        path = tmp_path / f"{name}.csv"
        simulated_prices([name], days, seed=len(name)).to_csv(path)
        return path

    return write


def var_of(source, level=0.99):
    var = varcore.forecast(varcore.load(source), "normal", level, window=1000).var
    return f"{-math.expm1(-var):.2%}"


def book_var(path, size):
    book = varcore.Portfolio(varcore.load(path), {path.stem: size})
    return money(varcore.forecast(book, "normal", window=1000).var, "")


def shows(visitor, figure):
    expect(visitor.widget("stMetric", "VaR").get_by_test_id("stMetricValue")).to_have_text(figure)
    assert visitor.settle().errors() == []
    return visitor


def uploaded(visitor, path):
    visitor.upload(path, visitor.sidebar)
    expect(visitor.sidebar).to_contain_text("Kept in this browser")
    return shows(visitor, var_of(path))


def hold(visitor, lines):
    visitor.go_to("Portfolio").click("Paste")
    visitor.page.get_by_role("textbox", name="Tickers and amounts").fill(lines)
    visitor.click("Use these positions").page.keyboard.press("Escape")
    return visitor


def reload(visitor):
    visitor.page.reload()
    return visitor


def test_work_survives_a_reload_and_stays_in_its_browser_until_forgotten(visit, price_file):
    path = price_file("Acme")
    visitor = uploaded(visit(LINK + "&upper=true"), path)
    visitor.page.add_init_script(WATCH)
    shows(reload(visitor), var_of(path))
    assert all("Acme" in text for text in visitor.page.evaluate("[...headlines]") if text)
    assert "Upper band 99%" in visitor.traces("bands_chart")
    link = visitor.page.url

    shows(reload(hold(visitor, "Acme 250k")), book_var(path, 25e4))

    stranger = visit(link)
    expect(stranger.main).to_contain_text("which this browser does not have")
    expect(stranger.page.get_by_test_id("stMetric")).to_have_count(0)
    shows(stranger.click("Show a sample instead"), var_of("sample:sp500"))
    assert "Acme" not in stranger.page.content()

    visitor.go_to("Risk").click("Forget")
    with visitor.page.expect_navigation():
        visitor.page.get_by_role("button", name="Forget my work").click()
    expect(visitor.page.locator(".st-key-headline")).to_contain_text("S&P 500")
    visitor.page.wait_for_function("window.varcoreSession")
    assert visitor.page.evaluate(f"async () => {{ {BLOBS} return all.length }}") == 0
    assert "varcore_kept" not in visitor.page.evaluate("document.cookie")
    expect(visitor.open(link).main).to_contain_text("which this browser does not have")


@pytest.mark.slow
def test_a_link_wins_and_two_tabs_spoil_nothing(visit, price_file):
    acme, bolt = price_file("Acme"), price_file("Boltzmann")
    first = uploaded(visit(LINK), acme)
    context = first.page.context

    linked = visit("?data=sample:nasdaq,sample:wti&method=normal&level=0.95", context=context)
    shows(linked, var_of("sample:nasdaq", 0.95))
    second = shows(visit(context=context, width=420), var_of(acme))
    second.page.set_viewport_size({"width": 1440, "height": 900})
    second = shows(reload(second), var_of(acme))
    shows(linked.select("Data", "Acme.csv"), var_of(acme, 0.95))

    uploaded(second, bolt)
    shows(hold(first, "Acme 250k"), book_var(acme, 25e4))
    shows(reload(second), var_of(bolt))
    shows(reload(first), book_var(acme, 25e4))


@pytest.mark.slow
def test_damaged_work_is_said_in_place_of_the_figure(visit, price_file):
    visitor = uploaded(visit(LINK), price_file("Acme"))
    visitor.page.evaluate(DAMAGE)
    expect(reload(visitor).main).to_contain_text("missing or damaged")
    expect(visitor.page.get_by_test_id("stMetric")).to_have_count(0)
    expect(visitor.click("Go on with what is left").main).to_contain_text("Upload it again")
    path = price_file("Acme")
    shows(reload(uploaded(visitor, path)), var_of(path))


@pytest.mark.slow
def test_work_survives_a_long_cut_and_a_restart(visit, price_file):
    path = price_file("Acme")
    command = [sys.executable, "-m", "streamlit", "run", "app.py"]
    with serve([*command, "--server.disconnectedSessionTTL=1", "--server.port"]) as server:
        visitor = visit(LINK, at=server)
        visitor.page.add_init_script(WATCH)
        shows(hold(uploaded(reload(visitor).settle(), path), "Acme 250k"), book_var(path, 25e4))
        session = visitor.page.evaluate("window.varcoreSession")

        visitor.page.context.set_offline(True)
        visitor.page.evaluate("sockets.forEach(socket => socket.close())")
        visitor.page.wait_for_timeout(3000)
        visitor.page.context.set_offline(False)
        visitor.page.wait_for_function("old => window.varcoreSession !== old", arg=session)
        shows(visitor.settle(), book_var(path, 25e4))
        session = visitor.page.evaluate("window.varcoreSession")
    with serve(port=urlsplit(server.url).port):
        visitor.page.wait_for_function("old => window.varcoreSession !== old", arg=session)
        shows(visitor.settle(), book_var(path, 25e4))
        shows(visitor.go_to("Risk"), var_of(path))


@pytest.mark.slow
def test_a_redraw_does_not_send_an_upload_again(visit, price_file):
    visitor, frames = visit(LINK), []
    visitor.page.on("websocket", lambda socket: socket.on("framereceived", frames.append))
    path = price_file("Acme")
    # Large enough to come back in two pieces.
    path.write_text("".join(f"{row},{'remark ' * 900}\n" for row in path.read_text().splitlines()))
    uploaded(reload(visitor).settle(), path)
    line = path.read_bytes().splitlines()[5][:30]
    assert any(line in frame for frame in frames)
    frames.clear()
    shows(visitor.slide("Level", -2), var_of(path, 0.95))
    shows(reload(visitor), var_of(path, 0.95))
    assert frames
    assert not any(line in frame for frame in frames)


@pytest.mark.slow
def test_each_tabs_watched_portfolios_are_kept(visit):
    first = visit("monitor").click("Clear the example")
    expect(first.sidebar).to_contain_text("Kept in this browser")
    second = visit("monitor", context=first.page.context)
    for visitor, name in ((first, "Pension"), (second, "Treasury")):
        expect(visitor.main).to_contain_text("Nothing is watched yet")
        visitor.click("Add").page.get_by_role("textbox", name="Name", exact=True).fill(name)
        visitor.click("Add to the monitor")
        expect(visitor.main.get_by_role("button", name=name).first).to_be_visible()
    for name in ("Pension", "Treasury"):
        expect(reload(first).main.get_by_role("button", name=name).first).to_be_visible()
