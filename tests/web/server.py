"""The loopback server: routes, scripted faults, and a log of the requests."""

import datetime
import json
import os
import shutil
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlsplit

import pandas as pd

from tests.web.yahoo import Yahoo, error

PAGE = "<!DOCTYPE html><html><body>Will be right back...</body></html>"
DATA = ("chart", "search", "fred", "ptax")
_KINDS = {
    "/v8/finance/chart/": "chart",
    "/v1/finance/search": "search",
    "/v7/finance/quote": "quote",
    "/getcrumb": "crumb",
    "yahoo.com": "cookie",
    "fred.stlouisfed.org": "fred",
    "olinda.bcb.gov.br": "ptax",
}
_CONSENT = '<input name="csrfToken" value="token"><input name="sessionId" value="session">'
_BULLETINS = (
    ("10:05:00.1", "Abertura", 1),
    ("13:05:00.25", "Fechamento", 0),
    ("16:00:00.0", "Fechamento Interbancário", 2),
)


@dataclass(frozen=True)
class Request:
    kind: str
    symbol: str  # or the text searched for
    query: dict


@dataclass
class _Fault:
    reply: int | str
    times: float
    kinds: tuple
    symbol: str | None


class FakeWeb:
    def __enter__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="fake-web-"))
        self._lock, self._closing = threading.Lock(), threading.Event()
        self.reset()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.web = self
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        paths = [str(Path(__file__).with_name("site")), os.environ.get("PYTHONPATH")]
        self.environment = {
            "FAKE_WEB": self.url,
            "FAKE_WEB_FOLDER": str(self.folder / "yfinance"),
            "PYTHONPATH": os.pathsep.join(filter(None, paths)),
            "VARCORE_TICKER_CACHE": str(self.folder / "tickers"),
            "no_proxy": "127.0.0.1,localhost",
        }
        return self

    def __exit__(self, *_):
        self._closing.set()
        self._server.shutdown()
        self._server.server_close()
        shutil.rmtree(self.folder, ignore_errors=True)

    def reset(self):
        self.yahoo, self.fred, self.ptax, self.ptax_page = Yahoo(), {}, {}, 10_000
        self.requests, self._faults = [], []
        shutil.rmtree(self.folder / "tickers", ignore_errors=True)

    def fail(self, reply, times=float("inf"), kinds=DATA, symbol=None):
        """`reply` is a status, "page" (HTML with a 200), "silence" or "offline" (a hang-up)."""
        self._faults.append(_Fault(reply, times, kinds, symbol))

    def recover(self):
        self._faults.clear()

    def asked(self, *kinds):
        return [request for request in self.requests if request.kind in kinds]

    def downloads(self):
        """The symbols whose history Yahoo was asked for. yfinance also asks for time zones."""
        return [request.symbol for request in self.asked("chart") if "period1" in request.query]

    def answer(self, address):
        """A status and a body, or None to hang up."""
        parts = urlsplit(address)
        query = dict(parse_qsl(parts.query))
        kind = next((kind for mark, kind in _KINDS.items() if mark in parts.path), "other")
        named = query.get("q") or query.get("id") or query.get("@moeda", "").strip("'")
        symbol = unquote(parts.path.rpartition("/")[2]) if kind == "chart" else named
        match self._fault(Request(kind, symbol, query)), kind:
            case "offline", _:
                return None
            case "silence", _:
                self._closing.wait(10)
                return None
            case "page", _:
                return 200, PAGE
            case 429, _:
                return 429, "Too Many Requests\r\n"
            case ((int() as status), "chart") if status in (400, 404, 500):
                return status, error("chart", HTTPStatus(status).phrase)
            case 401, _:
                return 401, error("finance", "Unauthorized", "Invalid Crumb")
            case ((int() as status), _):
                return status, PAGE
            case _, "chart":
                return self.yahoo.chart(symbol, query)
            case _, "search":
                return self.yahoo.search(query)
            case _, "quote":
                return 200, {"quoteResponse": {"result": [], "error": None}}
            case _, "crumb":
                return 200, "crumb"
            case _, "cookie":
                return (404, PAGE) if "fc.yahoo.com" in address else (200, _CONSENT)
            case _, "fred" if symbol in self.fred:
                return 200, _fred(self.fred[symbol], query)
            case _, "ptax":
                return 200, _ptax(self.ptax.get(symbol), query, self.ptax_page)
        return 404, PAGE

    def _fault(self, request):
        with self._lock:
            self.requests.append(request)
            for fault in self._faults:
                fits = request.kind in fault.kinds and fault.symbol in (None, request.symbol)
                if fits and fault.times > 0:
                    fault.times -= 1
                    return fault.reply
        return None


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        if answer := self.server.web.answer(self.path):
            status, body = answer
            content = (body if isinstance(body, str) else json.dumps(body)).encode()
            with suppress(ConnectionError):
                self.send_response(status)
                self.send_header("Content-Length", str(len(content)))
                self.end_headers()
                self.wfile.write(content)

    do_POST = do_GET

    def log_message(self, *_):
        pass


def _fred(series, query):
    """FRED lists a holiday with a dot."""
    rows = series[query.get("cosd") : query.get("coed")].to_csv(header=False, na_rep=".")
    return f"observation_date,{query['id']}\n{rows}"


def _ptax(series, query, most):
    start, end = (
        datetime.datetime.strptime(query[side], "'%m-%d-%Y'")
        for side in ("@dataInicial", "@dataFinalCotacao")
    )
    series = pd.Series(index=pd.DatetimeIndex([])) if series is None else series
    rows = [
        {
            "cotacaoVenda": ask + shift,
            "dataHoraCotacao": f"{day.date()} {hour}",
            "tipoBoletim": kind,
        }
        for day, ask in series[start:end].items()
        for hour, kind, shift in _BULLETINS
    ]
    first = int(query["$skip"])
    return {"value": rows[first : first + min(int(query["$top"]), most)]}
