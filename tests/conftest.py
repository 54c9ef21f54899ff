import socket
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import varcore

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


@pytest.fixture(autouse=True)
def no_outside_services(monkeypatch):
    """Any bare word can be a ticker, so a slip in a test must fail before it leaves the machine."""

    def refuse(symbol, *_, **__):
        pytest.fail(f"A test asked an outside service for {symbol!r}")

    def loopback_only(host, *rest, look_up=socket.getaddrinfo, **options):
        if host not in (None, "localhost", "127.0.0.1", "::1"):
            refuse(host)
        return look_up(host, *rest, **options)

    monkeypatch.setattr("yfinance.Ticker", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
