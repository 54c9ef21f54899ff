"""Start the dashboard and work it as a visitor would. Benchmarks use this too."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import expect

ROOT = Path(__file__).resolve().parents[2]
TIMEOUT_MS = 120_000  # a method's first use compiles it

_BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Google\Chrome\Application\chrome.exe",
)
# True once the script has ended, and the page has been still for a moment.
_SETTLED = """quiet => {
    const app = document.querySelector('[data-testid=stApp]');
    const busy = app?.dataset.testScriptState !== 'notRunning'
        || !document.querySelector('h1, [data-testid=stAlert], [data-testid=stException]')
        || document.querySelector('[data-stale=true], [data-testid=stSkeleton]')
        || [...document.querySelectorAll('[data-testid=stPlotlyChart]')]
            .some(chart => !chart.querySelector('.main-svg'));
    if (busy || !window.stillSince) window.stillSince = performance.now();
    return performance.now() - window.stillSince > quiet;
}"""

expect.set_options(timeout=30_000)


def find_browser():
    names = [os.environ["VARCORE_BROWSER"]] if "VARCORE_BROWSER" in os.environ else _BROWSERS
    return next(filter(None, map(shutil.which, names)), None)


@dataclass(frozen=True)
class Server:
    url: str
    pid: int


@contextmanager
def serve(command=None, folder=ROOT, port=0, **environment):
    """A dashboard on a free port. `command` is completed with the port's number."""
    if not port:
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
    command = command or [sys.executable, "-m", "streamlit", "run", "app.py", "--server.port"]
    settings = {"STREAMLIT_SERVER_HEADLESS": "true", "VARCORE_PRECOMPILE": "0", **environment}
    process = subprocess.Popen(
        [*command, str(port)], cwd=folder, env=os.environ | settings, stdout=subprocess.DEVNULL
    )
    try:
        _wait_for_port(port, process)
        yield Server(f"http://localhost:{port}", process.pid)
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()


def _wait_for_port(port, process):
    deadline = time.monotonic() + TIMEOUT_MS / 1000
    while process.poll() is None and time.monotonic() < deadline:
        try:
            socket.create_connection(("localhost", port), 1).close()
            return
        except OSError:
            time.sleep(0.05)
    raise RuntimeError("The dashboard did not start.")


class Dashboard:
    """One visitor. Every action waits for the redraw; `page` is Playwright's, for anything else."""

    def __init__(self, browser, url, *, dark=False, width=1440, height=900, context=None):
        """With another visitor's `context`, this is a second tab of their browser."""
        context = context or browser.new_context(
            viewport={"width": width, "height": height}, color_scheme="dark" if dark else "light"
        )
        context.set_default_timeout(TIMEOUT_MS)
        self.url, self.page = url, context.new_page()
        self.requests = []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.main = self.page.get_by_test_id("stMain")
        self.sidebar = self.page.get_by_test_id("stSidebar")

    def open(self, link=""):
        self.page.goto(link if link.startswith("http") else f"{self.url}/{link}")
        return self.settle()

    def settle(self, quiet_ms=350):
        self.page.evaluate("window.stillSince = 0")
        self.page.wait_for_function(_SETTLED, arg=quiet_ms, polling=25)
        return self

    def go_to(self, title):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title, visible=True).first.click()
        expect(self.page).to_have_title(f"{title} · varcore")
        return self.settle()

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name).first.click()
        return self.settle()

    def unfold(self, label):
        self.page.locator("summary").filter(has_text=label).click()
        return self.settle()

    def select(self, label, option):
        box = self.widget("stSelectbox", label).locator("input")
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option, exact=True).click()
        return self.settle()

    def fill(self, label, value):
        box = self.page.get_by_label(label, exact=True)
        box.fill(str(value))
        box.press("Enter")
        return self.settle()

    def slide(self, label, steps):
        handle = self.widget("stSlider", label).get_by_role("slider")
        for _ in range(abs(steps)):
            handle.press("ArrowRight" if steps > 0 else "ArrowLeft")
        return self.settle(700)

    def upload(self, path, within=None):
        with self.page.expect_response(lambda response: "upload_file" in response.url):
            (within or self.page).locator("input[type=file]").first.set_input_files(path)
        return self.settle(700)

    def download(self, name):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=name).first.click()
        return Path(started.value.path()).read_bytes()

    def widget(self, test_id, label):
        return self.page.get_by_test_id(test_id).filter(has_text=label).first

    def metric(self, label):
        return self.widget("stMetric", label).get_by_test_id("stMetricValue").inner_text()

    def errors(self):
        shown = "[data-testid=stAlertContentError], [data-testid=stException]"
        return self.page.locator(shown).all_inner_texts()

    def plot(self, key):
        return self.page.locator(f".st-key-{key} .js-plotly-plot")

    def traces(self, key):
        """The chart's y values by trace name."""
        pairs = "plot => plot._fullData.map(trace => [trace.name, Array.from(trace.y ?? [])])"
        return dict(self.plot(key).evaluate(pairs))
