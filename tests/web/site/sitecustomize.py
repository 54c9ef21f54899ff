"""Sends a process's HTTP requests to the fake. Python runs this at its start, from PYTHONPATH."""

import importlib.util
import os
import sys
from urllib.parse import urlsplit

CLIENTS = ("curl_cffi.requests.session", "requests.sessions")
_YFINANCE_CACHE = "yfinance.cache"
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


def diverted(request, address):
    """A `Session.request` that asks `address(url)` for whatever is not on this machine."""

    def divert(self, method, url, *more, **options):
        if urlsplit(url).hostname not in _LOOPBACK:
            url = f"{address(url)}/{url.partition('://')[2]}"
        return request(self, method, url, *more, **options)

    return divert


class _OnImport:
    """Waits for each client's import, so that a process which asks nothing loads nothing more."""

    def __init__(self, address):
        self.address, self.waiting = address, {*CLIENTS, _YFINANCE_CACHE}

    def find_spec(self, name, *_):
        if name not in self.waiting:
            return None
        self.waiting.remove(name)
        spec = importlib.util.find_spec(name)
        execute = spec.loader.exec_module

        def execute_and_divert(module):
            execute(module)
            if name == _YFINANCE_CACHE:  # the user's own must not learn the fake's time zones
                module.set_cache_location(os.environ["FAKE_WEB_FOLDER"])
            else:
                module.Session.request = diverted(module.Session.request, lambda _: self.address)

        spec.loader.exec_module = execute_and_divert
        return spec


if __name__ == "sitecustomize" and "FAKE_WEB" in os.environ:
    sys.meta_path.insert(0, _OnImport(os.environ["FAKE_WEB"]))
