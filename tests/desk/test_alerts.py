"""Alerts, through Apprise to a webhook on this machine."""

import datetime
import json
import logging
import os
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.desk.custody import DAYS, HELD
from varcore.cli import main
from varcore.desk import running

SECRET = "s3cr3t-t0ken"


class Hook(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Receiver)
        self.status, self.received = 200, []
        self.address = f"json://127.0.0.1:{self.server_port}/{SECRET}"

    def taken(self):
        titles = [alert["title"] for alert in self.received]
        self.received = []
        return titles


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        alert = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.server.status == 200:
            self.server.received.append(alert)
        self.send_response(self.server.status)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def hooks(monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    servers = Hook(), Hook()
    for server in servers:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield servers
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def today(monkeypatch):
    """A list whose one item is the date that runs take for today."""
    date, is_stale = [datetime.date(2020, 1, 1)], running.is_stale
    monkeypatch.setattr(running, "is_stale", lambda day, _, unit: is_stale(day, date[0], unit))
    return date


def run(custody, *hooks):
    notify = [word for hook in hooks for word in ("--notify", hook.address)]
    return main(["monitor", str(custody.workspace), "--desk", str(custody.path), *notify])


def test_each_event_arrives_exactly_once_and_again_when_it_clears(custody, hooks, today):
    hook, large = hooks[0], {"A": 9000}
    custody.prices.loc[DAYS[3] :] *= 0.9
    custody.prices.loc[DAYS[4] :] *= 0.9

    def alerts(code):
        assert [run(custody, hook), run(custody, hook)] == [code, code]
        return hook.taken()

    custody.deliver(1, limit=5000)
    assert alerts(0) == []
    custody.deliver(2, large, limit=5000)
    assert alerts(3) == ["Limit breached: Fund"]
    custody.deliver(3, large, limit=5000)
    assert alerts(3) == ["VaR violation: Fund"]
    custody.deliver(4, HELD, limit=5000)
    assert alerts(0) == ["Breach cleared: Fund", "VaR violation: Fund"]
    (custody.folder / "held.csv").unlink()
    assert alerts(2) == ["Run failed: Fund"]
    custody.deliver(4, limit=5000)
    today[0] = DAYS[9].date()
    assert alerts(0) == ["Failure cleared: Fund", "Stale data: Fund"]
    custody.prices.loc[DAYS[5] :] *= 1.1
    custody.deliver(9, limit=5000)
    assert alerts(0) == ["Stale data cleared: Fund", "Violation cleared: Fund"]


def test_a_failed_delivery_loses_nothing_and_tells_no_address(
    custody, hooks, today, capsys, caplog, monkeypatch
):
    caplog.set_level(logging.DEBUG)
    good, bad = hooks
    assert run(custody.deliver(0, limit=1), good) == 3
    bad.status = 500
    monkeypatch.setenv("VARCORE_NOTIFY", bad.address)
    assert run(custody.deliver(0, limit=1e6), good) == 2
    printed = capsys.readouterr()
    assert "2 alerts could not be delivered to address 2" in printed.err
    assert custody.desk.history("Fund")["status"].tolist() == ["ok"]
    bad.status = 200
    assert [run(custody, good), run(custody, good)] == [0, 0]
    assert good.taken() == bad.taken() == ["Limit breached: Fund", "Breach cleared: Fund"]

    assert main(["monitor", "--example", "--notify", f"nothing://{SECRET}"]) == 2
    said = "".join([*printed, *capsys.readouterr(), caplog.text])
    for part in (SECRET, "127.0.0.1"):
        assert part not in said
        assert part.encode() not in custody.path.read_bytes()


def test_a_positions_file_that_stops_arriving_is_a_stale_feed(custody, hooks, today):
    os.utime(custody.deliver(0).folder / "held.csv", (0, 0))
    run(custody, hooks[0])
    assert "positions file was last changed" in hooks[0].received[0]["message"]
    run(custody.deliver(0), hooks[0])
    assert hooks[0].taken() == ["Stale data: Fund", "Stale data cleared: Fund"]


def test_without_a_desk_each_run_sends_what_holds(custody, hooks):
    command = ["monitor", str(custody.deliver(0, limit=1).workspace), "--notify", hooks[0].address]
    assert main(command) == 3
    assert hooks[0].taken() == ["Limit breached: Fund", "Stale data: Fund"]


@pytest.mark.parametrize("name", ["'; DROP TABLE records; --", "<script>alert(1)</script>", "=1+1"])
def test_names_stay_text(custody, hooks, today, capsys, name):
    plain, markup = hooks
    markup.address += "?format=html"
    run(custody.deliver(0, name=name, limit=1), plain, markup)
    assert plain.received[0]["message"].startswith(f"Limit breached: {name}, 2020-")
    assert "<script" not in str(markup.received[0])
    custody.desk.acknowledge(name, name, by=name)
    assert custody.desk.log(name).iloc[-1][["text", "by"]].tolist() == [name, name]
    capsys.readouterr()
    for flags in ([], ["--log"]):
        assert main(["history", name, "--desk", str(custody.path), "--csv", *flags]) == 0
        last = capsys.readouterr().out.splitlines()[-1]
        assert last.startswith("'" * (name == "=1+1") + name)
        assert ",=" not in last
