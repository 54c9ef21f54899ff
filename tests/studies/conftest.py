import pytest


@pytest.fixture
def quotes(monkeypatch, tmp_path):
    """Stands in for every ticker service: `quotes[symbol]` is served, and the rest fails."""
    from varcore.data.providers import tickers
    from varcore.data.providers.download import Download
    from varcore.errors import InputError

    served = {}

    def fetch(symbol, start, end):
        if symbol not in served:
            raise InputError("The service is down.")
        return Download(served[symbol].close.set_axis(["close"], axis=1), "BRL", ())

    monkeypatch.setenv("VARCORE_TICKER_CACHE", str(tmp_path))
    for name, (_, pattern) in list(tickers._PROVIDERS.items()):
        monkeypatch.setitem(tickers._PROVIDERS, name, (fetch, pattern))
    return served
