"""Yahoo, FRED and PTAX on loopback, under the real HTTP clients. Ask for the `web` fixture.

    web.yahoo.add("PETR4.SA", bars, currency="BRL", name="Petrobras", ids=["BRPETRACNPR6"])
    web.fred["DGS10"] = series
    web.ptax["USD"] = series
    web.fail(503, times=2)              # or 429, 500, 401, "page", "silence", "offline"
    web.asked("chart")                  # also search, cookie, crumb, quote, fred, ptax

Other processes, such as the browser tests' server, reach it through `web.environment`. By hand:

    with FakeWeb() as web, serve(**web.environment) as server: ...
"""

from tests.web.server import FakeWeb

__all__ = ["FakeWeb"]
