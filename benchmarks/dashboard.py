"""What a visitor waits for in a real browser, in turns with a bare Streamlit page.

The bare page has the same server settings and draws the same figures, which it reads from files.
"""

import argparse
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median

import psutil
from playwright.sync_api import Browser, sync_playwright

import varcore
from benchmarks.common import show, wait_for_warm_up
from tests.browser.driver import Dashboard, find_browser, serve
from varcore.cases.case import DASHBOARD_METHOD, Case
from varcore.cases.job import Job
from varcore.charts.bands import bands_chart
from varcore.methods.precompile import precompile
from varcore.methods.registry import METHODS
from varcore.presentation.formats import level_text

COMMAND = [sys.executable, "-m", "varcore", "--port"]
BARE = [sys.executable, "-m", "streamlit", "run", "benchmarks/bare_page.py", "--server.port"]
LEVELS = (0.99, 0.975, 0.95, 0.9, 0.85, 0.8)  # each is new to the server
PAGES = ("Data", "Model", "Backtest", "Compare", "Portfolio", "Monitor", "Learn", "Risk")
CHANGED_METHODS = ("historical", "ewma", "student", "garch", "egarch", "aparch")

Samples = defaultdict[str, list[float]]

_BAND = """() => {
    const plot = document.querySelector('.st-key-bands_chart .js-plotly-plot');
    return plot?.querySelector('.js-line') ? plot._fullData[1].y.reduce((a, b) => a + b) : null;
}"""
# From the visitor's last key or click to the frame after the new band is drawn.
_REDRAW = f"""() => {{
    const band = {_BAND}, before = band();
    let acted;
    for (const kind of ['keydown', 'pointerdown'])
        addEventListener(kind, () => acted = performance.now(), true);
    window.redraw = new Promise(done => {{
        const look = () => [null, before].includes(band())
            ? requestAnimationFrame(look)
            : requestAnimationFrame(() => done((performance.now() - acted) / 1000));
        look();
    }});
}}"""


def seconds_to_redraw(visitor: Dashboard, act: Callable[[], object]) -> float:
    visitor.page.evaluate(_REDRAW)
    act()
    seconds = visitor.page.evaluate("window.redraw")
    visitor.settle()
    return seconds


def open_first_chart(browser: Browser, url: str) -> Dashboard:
    visitor = Dashboard(browser, url)
    visitor.page.goto(url)
    visitor.page.wait_for_function(f"() => ({_BAND})() !== null", polling=50)
    return visitor


def seconds_to_open(visitor: Dashboard, title: str) -> float:
    """From the click until the script has ended and every chart is drawn."""
    visitor.page.evaluate("onpointerdown = () => { window.clicked = performance.now() }; null")
    visitor.go_to(title)
    if errors := visitor.errors():
        sys.exit(f"{title}: {errors[0]}")
    return visitor.page.evaluate("(window.stillSince - window.clicked) / 1000")


@contextmanager
def started(
    browser: Browser, samples: Samples, name: str, command: list[str], **environment: str
) -> Iterator[tuple[Dashboard, psutil.Process]]:
    start = time.perf_counter()
    with serve(command, **environment) as server:
        visitor = open_first_chart(browser, server.url)
        samples[name].append(time.perf_counter() - start)
        yield visitor.settle(), psutil.Process(server.pid)
        visitor.page.context.close()


def lower_the_level(visitor: Dashboard) -> float:
    visitor.page.bring_to_front()
    handle = visitor.widget("stSlider", "Level").get_by_role("slider")
    return seconds_to_redraw(visitor, partial(handle.press, "ArrowLeft"))


def one_round(browser: Browser, samples: Samples, figures: str, last: bool) -> None:
    start = partial(started, browser, samples)
    with (
        tempfile.TemporaryDirectory() as empty,
        start("first start", COMMAND, VARCORE_KERNEL_CACHE=empty, VARCORE_PRECOMPILE="1"),
    ):
        pass
    with (
        start("bare start", BARE, FIGURES=figures) as (bare, _),
        start("later start", COMMAND, VARCORE_PRECOMPILE="1") as (visitor, server),
    ):
        drawn = time.perf_counter()
        wait_for_warm_up(server)
        samples["warm-up"].append(time.perf_counter() - drawn)
        for _ in LEVELS[1:]:  # in turns, since the machine's speed drifts
            samples["bare level"].append(lower_the_level(bare))
            samples["level"].append(lower_the_level(visitor))
        visitor.open()
        for title in PAGES:
            samples[title].append(seconds_to_open(visitor, title))
        if last:
            visitor.open()
            for title in PAGES:
                samples[f"{title} again"].append(seconds_to_open(visitor, title))
            for name in CHANGED_METHODS:
                choose = partial(visitor.select, "Method", METHODS[name].title)
                samples[name].append(seconds_to_redraw(visitor, choose))
        samples["megabytes"].append(server.memory_info().rss / 2**20)


def write_figures(folder: str) -> None:
    job = Job.of(varcore.load("sample:sp500"), Case(DASHBOARD_METHOD))
    run = job.backtest()
    for level in LEVELS:
        figure = bands_chart(run.at_level(level), currency=job.currency)
        Path(folder, f"{level_text(level)}.json").write_text(figure.to_json(), encoding="utf-8")


def report(samples: Samples) -> None:
    def seconds(name: str) -> str:
        return f"{median(samples[name]):.2f}"

    def against(wait: str, own: str, peer: str, peer_name: str) -> list[str]:
        ratio = median(samples[own]) / median(samples[peer])
        return [wait, seconds(own), peer_name, seconds(peer), f"{ratio:.2f}"]

    show(
        f"Risk on sample:sp500, medians of {len(samples['later start'])} rounds (target: 1.5)",
        ["Wait", "Seconds", "Peer", "Its seconds", "Ratio"],
        [
            against("First chart ever", "first start", "later start", "a later start"),
            against("A later start", "later start", "bare start", "the bare page"),
            against("A changed level", "level", "bare level", "the bare page"),
        ],
    )
    show(
        "Seconds to open a page (target: 1)",
        ["Page", "The server's first time", "Another visit"],
        [[title, seconds(title), seconds(f"{title} again")] for title in PAGES],
    )
    show("A changed method", ["Method", "Seconds"], [[m, seconds(m)] for m in CHANGED_METHODS])
    print(f"\nLevels and pages are timed after the warm-up, {seconds('warm-up')} s from the chart.")
    print(f"The server held at most {max(samples['megabytes']):.0f} MB.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    rounds = parser.parse_args().rounds
    executable = find_browser() or sys.exit("This benchmark needs Chromium or Chrome.")
    precompile()
    samples: Samples = defaultdict(list)
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as figures:
        write_figures(figures)
        browser = playwright.chromium.launch(executable_path=executable)
        for done in range(1, rounds + 1):
            one_round(browser, samples, figures, last=done == rounds)
    report(samples)


if __name__ == "__main__":
    main()
