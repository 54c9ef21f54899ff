"""Banco Central do Brasil's PTAX rates, from its Olinda OData service."""

import datetime
import json
from functools import partial
from typing import Any

import pandas as pd

from varcore.data.providers import failures, web
from varcore.data.providers.download import Download

URL = "https://olinda.bcb.gov.br/olinda/servico/PTAX/versao/v1/odata"
PAGE_SIZE = 10_000

_SERVICE = "Banco Central"
_FIRST_DAY = datetime.date(1994, 7, 1)  # of the real
_CLOSING = ("Fechamento", "Fechamento PTAX")
_MOST_PAGES = 200


def fetch(symbol: str, start: datetime.date | None, end: datetime.date | None) -> Download:
    query = (
        f"{URL}/CotacaoMoedaPeriodo(moeda=@moeda,dataInicial=@dataInicial,"
        f"dataFinalCotacao=@dataFinalCotacao)?@moeda='{symbol}'"
        f"&@dataInicial='{start or _FIRST_DAY:%m-%d-%Y}'"
        f"&@dataFinalCotacao='{end or datetime.date.today():%m-%d-%Y}'"
        "&$format=json&$select=cotacaoVenda,dataHoraCotacao,tipoBoletim"
        f"&$orderby=dataHoraCotacao&$top={PAGE_SIZE}"
    )
    bulletins: list[tuple[pd.Timestamp, float, Any]] = []
    for _ in range(_MOST_PAGES):
        # The service may send less than was asked, so only an empty page ends the list.
        page = failures.with_retries(partial(_page, f"{query}&$skip={len(bulletins)}"))
        if not page:
            break
        bulletins += page
    else:
        raise failures.error_page(_SERVICE)
    closing = {moment.normalize(): ask for moment, ask, kind in bulletins if kind in _CLOSING}
    if not closing:
        raise failures.no_prices(_SERVICE, "ptax:USD or ptax:EUR")
    note = "PTAX is the selling rate in the Banco Central's closing bulletin."
    return Download(pd.Series(closing).to_frame("close"), "BRL", (note,))


def _page(url: str) -> list[tuple[pd.Timestamp, float, Any]]:
    body = web.get(_SERVICE, url)
    try:
        return [
            (pd.Timestamp(row["dataHoraCotacao"]), float(row["cotacaoVenda"]), row["tipoBoletim"])
            for row in (json.loads(body)["value"] if body else [])
        ]
    except (ValueError, KeyError, TypeError):
        raise failures.error_page(_SERVICE) from None
