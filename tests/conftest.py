import importlib
import socket
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

import varcore
from tests.web import FakeWeb
from tests.web.site.sitecustomize import CLIENTS, diverted
from varcore.data.providers import failures

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data beside the checkout, which belongs to others."""
    if not SHARED.is_dir():
        pytest.skip("the reference data folder ../shared is absent")
    return SHARED


@pytest.fixture(scope="session")
def sp500():
    return varcore.load("sample:sp500")


@pytest.fixture(scope="session")
def web_server():
    with FakeWeb() as running:
        yield running


@pytest.fixture
def web(web_server, monkeypatch):
    """The providers, with nothing listed yet, for this process and those that it starts."""
    from yfinance import cache

    # yfinance would keep the fake's time zones in the user's own cache.
    forgetful = SimpleNamespace(lookup=lambda key: None, store=lambda key, value: None)
    monkeypatch.setattr(cache._TzCacheManager, "_tz_cache", forgetful)
    monkeypatch.setattr(cache._CookieCacheManager, "_Cookie_cache", forgetful)
    monkeypatch.setattr(cache._ISINCacheManager, "_isin_cache", forgetful)
    monkeypatch.setattr(failures, "PAUSES", (0, 0))
    monkeypatch.setattr(failures, "_stopped_until", {})
    for name, value in web_server.environment.items():
        monkeypatch.setenv(name, value)
    web_server.reset()
    return web_server


@pytest.fixture(autouse=True)
def no_outside_services(request, monkeypatch):
    """Any bare word can be a ticker, so a slip in a test must fail before it leaves the machine."""

    def refuse(symbol, *_, **__):
        pytest.fail(f"A test asked an outside service for {symbol!r}")

    def loopback_only(host, *rest, look_up=socket.getaddrinfo, **options):
        if host not in (None, "localhost", "127.0.0.1", "::1"):
            refuse(host)
        return look_up(host, *rest, **options)

    def address(url):
        return faked.url if faked else refuse(url)

    faked = "web" in request.fixturenames and request.getfixturevalue("web")
    for client in CLIENTS:
        session = importlib.import_module(client).Session
        monkeypatch.setattr(session, "request", diverted(session.request, address))
    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
