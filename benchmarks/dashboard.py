"""What a visitor waits for, timed in a real browser, and the server's memory."""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial

import psutil
from playwright.sync_api import Browser, sync_playwright

from benchmarks.common import show
from tests.browser.driver import Dashboard, find_browser, serve
from varcore.methods.registry import METHODS

COMMAND = [sys.executable, "-m", "varcore", "--port"]
CHANGED_METHODS = ("historical", "ewma", "student", "garch", "egarch", "aparch")
LEVEL_KEYS = ("ArrowLeft",) * 5  # 99% down to 80%, each level new to the server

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


def first_ever_start(browser: Browser, cache: str) -> list[tuple[str, str, str]]:
    start = time.perf_counter()
    with serve(COMMAND, VARCORE_KERNEL_CACHE=cache, VARCORE_PRECOMPILE="1") as server:
        visitor = open_first_chart(browser, server.url)
        seconds = time.perf_counter() - start
        process, most = psutil.Process(server.pid), 0.0
        busy = sum(process.cpu_times()[:2])
        visitor.settle().page.context.close()
        while not process.children():  # it starts after a pause
            time.sleep(0.5)
        while compilers := process.children():
            most = max(most, *map(megabytes, compilers))
            time.sleep(0.5)
    return [
        ("First chart, first time ever", f"{seconds:.1f} s", "1.5 times a later start"),
        ("  the server's processor time", f"{busy:.1f} s", ""),
        ("  every other method compiled", f"{time.perf_counter() - start:.0f} s", ""),
        ("  memory of that compiler process", f"{most:.0f} MB", ""),
    ]


def later_start(browser: Browser, cache: str) -> list[tuple[str, str, str]]:
    start = time.perf_counter()
    with serve(COMMAND, VARCORE_KERNEL_CACHE=cache) as server:
        visitor = open_first_chart(browser, server.url)
        first_chart = time.perf_counter() - start
        process = psutil.Process(server.pid)
        busy = sum(process.cpu_times()[:2])
        visitor.settle()
        handle = visitor.widget("stSlider", "Level").get_by_role("slider")
        levels = [seconds_to_redraw(visitor, partial(handle.press, key)) for key in LEVEL_KEYS]
        visitor.open()
        methods, memory = [], []
        for name in CHANGED_METHODS:
            choose = partial(visitor.select, "Method", METHODS[name].title)
            methods.append(seconds_to_redraw(visitor, choose))
            memory.append(megabytes(process))
    return [
        ("First chart, later starts", f"{first_chart:.1f} s", "5 s"),
        ("  the server's processor time", f"{busy:.1f} s", ""),
        (f"Changed level, median of {len(levels)}", f"{statistics.median(levels):.2f} s", "0.5 s"),
        ("Changed level, slowest", f"{max(levels):.2f} s", "0.5 s"),
        *(
            (f"Changed method to {name}", f"{seconds:.2f} s", "1.5 s")
            for name, seconds in zip(CHANGED_METHODS, methods, strict=True)
        ),
        ("Server memory, most seen", f"{max(memory):.0f} MB", "600 MB"),
    ]


def megabytes(process: psutil.Process) -> float:
    try:
        return process.memory_info().rss / 2**20
    except psutil.NoSuchProcess:
        return 0.0


def main() -> None:
    executable = find_browser() or sys.exit("This benchmark needs Chromium or Chrome.")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as cache:
        browser = playwright.chromium.launch(executable_path=executable)
        rows = [*first_ever_start(browser, cache), *later_start(browser, cache)]
    show("The Risk page on sample:sp500, 1,000 daily refits", ["Wait", "Measured", "Target"], rows)


if __name__ == "__main__":
    main()
