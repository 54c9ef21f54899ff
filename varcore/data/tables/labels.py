"""What a column's label says about it, in seven languages."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

_WORDS = {
    "close": "close closing fechamento fech cierre cloture clot fermeture schluss chiusura "
    "chius cerrar zamkniecie zamkniecia zamk settle settlement fecho riferimento",
    "last": "last ultimo ultima ult dernier letzter zuletzt ostatnio ostatni ostatnia ltp latest "
    "trdprc preult",
    "price": "price prices preco precos precio precios prix cours kurs kurse prezzo prezzi cena "
    "cotacao cotacoes cotizacion quotazione px prc prccd pu preis curs",
    "nav": "nav quota cota liquidative",
    "value": "value values valor valeur wert valore wartosc vl rate taxa level",
    "open": "open opening abertura apertura ouverture ouv eroffnung eroffnungs eroeffnung "
    "eroeffnungs eroffn erster otwarcie otwarcia otw first premier aper abrir aperto anfangs prcod "
    "preabe",
    "high": "high highest maxima maximo max maximum haut hoch hochst hoechst massimo massima "
    "najwyzszy najwyzsza maks maksimum maksymalny alta alto eleve prchd askhi premax",
    "low": "low lowest minima minimo min minimum bas tief tiefst najnizszy najnizsza minimalny "
    "baixa baixo bajo basso faible prcld bidlo premin",
    "adjusted": "adj adjusted ajustado ajustada ajust ajuste ajustee aj bereinigt bereinigter "
    "angepasst angepasster rettificato rettificata aggiustato aggiustata skorygowane skorygowany "
    "skorygowana skor skoryg ajus ber adjustiert adjustierter corrige corrigido corregido",
    "not": "unadjusted unadj non not nao sem sin raw",
    "ask": "ask offer venda venta vente brief lettera sprzedaz sprzedazy",
    "bid": "bid compra achat geld denaro kupno kupna",
    "return": "return returns ret retx retorno retornos rendimento rendimenti rendement rendite "
    "rendimiento rentabilidade rentabilidad rentabilite renditen zwrot zwrotu",
    "change": "% pct percent change chg var variacao variacion variation variazione veranderung "
    "zmiana",
    "log": "log ln logarithmic logaritmico",
    "volume": "volume volumes vol volumen volumi wolumen tickvol turnover umsatz obrot stuecke "
    "stucke stuck obroty qty quantity quantidade quantita capitaux controvalore",
    # These make a price word mean something else: previous close, open interest, time of the high.
    "aside": "prev previous prior anterior precedent veille vortag poprzedni interest int 52w 52 "
    "cap marketcap avg average medio moyen vwap factor fator traded outstanding sma ema ma",
    "extra": "dividend dividends div split splits spread count trades negocios net flow gains "
    "coefficient oi shares flags flag id unnamed nominal year weekday quarter ano annee "
    "jahr anno rok",
    "date": "date dates data fecha datum datetime timestamp day dia jour tag giorno dzien dt caldt "
    "period periodo periode pregao seance handelstag unix epoch snapped month mes week",
    "time": "time hora horario heure zeit uhrzeit ora orario czas godzina hour",
    "maturity": "maturity vencimento vencimiento expiry expiration echeance falligkeit scadenza "
    "wykupu updated",
    "symbol": "ticker tickers symbol symbols simbolo symbole ativo activo asset papel codigo code "
    "instrument instrumento security secid ric tic stock titulo titolo walor wertpapier valeurs "
    "titre aktie kurzel spolka accion acao especie emisora nemotecnico codneg",
    "name": "name nome nombre nom nazwa isin permno wkn company fund fundo libelle",
    "currency": "currency moeda moneda devise wahrung valuta waluta ccy",
    "filler": "de do da di del du la le of the in em per p prov orig plus tages dly daily obs "
    "mid 24h gbx share ex manha trade trading real tick total num number ufficiale",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
_DECIMAL_COMMA_WORDS = re.compile(
    r"\b(data|fecha|datum|fechamento|ultimo|preco|valor|cierre|precio|cloture|dernier|cours|kurs"
    r"|schluss\w*|zuletzt|chiusura|prezzo|zamkniecie|ostatnio|cena|cotacao\w*)\b"
)
CURRENCIES = frozenset(
    re.findall(
        r"\w+",
        "USD EUR GBP JPY CHF CAD AUD NZD BRL RUB INR CNY ZAR MXN ARS CLP COP PLN SEK NOK DKK CZK "
        "HUF TRY HKD SGD KRW ILS",
    )
)
_PIECE = re.compile(r"%|[^\s_.,:;|/\\()\[\]<>*\"'%+-]+")
CURRENCY_SIGNS = {"R$": "BRL", "US$": "USD", "€": "EUR", "£": "GBP", "₹": "INR", "zł": "PLN"}
_RESPELLINGS = (
    # A heading copied from a web page may drag along its tooltip, which repeats it.
    (r"(?i)\b(close)\b( \w+)? \1\b.*", r"\1"),
    (r"(?i)\bnet asset value\b", "nav"),
    (r"(?i)^(pre[cç]o de )?ajuste( atual)?$", "settlement"),  # of B3's futures
    ("(?i)\\b[dl]['\N{RIGHT SINGLE QUOTATION MARK}](?=ouv|ap)", ""),
)
_CAMEL_JOINT = re.compile(r"(?<=[a-zà-ÿ]{2})(?=[A-Z])")
_LONGEST_LABEL = 200


@dataclass(frozen=True)
class Label:
    meanings: frozenset[str]
    name: str  # the words that mean nothing here, such as AAPL in AAPL.Close
    currency: str | None

    def says(self, *meanings: str) -> bool:
        return not self.meanings.isdisjoint(meanings)

    @property
    def field(self) -> str | None:
        """open, high, low or close, if the label names one."""
        if self.says("volume", "aside", "return", "change", "time", "log"):
            return None
        for field in ("open", "high", "low"):
            if self.says(field):
                return field
        if self.says("close", "last"):
            return "close"
        priced = self.says("price", "nav", "value", "adjusted", "ask", "bid")
        return "close" if priced and not self.says("extra") else None

    @property
    def adjusted(self) -> bool:
        return self.says("adjusted") and not self.says("not")

    @property
    def dates(self) -> bool:
        return self.says("date", "time")


def normalised(text: object) -> str:
    """Lower case, without accents or punctuation: `Preço_Médio` gives `preco medio`."""
    plain = unicodedata.normalize("NFKD", str(text).casefold().replace("ł", "l"))
    letters = "".join(char for char in plain if not unicodedata.combining(char))
    return " ".join(re.findall(r"[^\W_]+|%", letters))


def suggests_decimal_comma(labels: tuple[str, ...]) -> bool:
    return any(_DECIMAL_COMMA_WORDS.search(normalised(label)) for label in labels[:20])


@lru_cache(maxsize=8192)
def _word_meanings(word: str) -> frozenset[str]:
    if word in _MEANINGS:
        return frozenset({_MEANINGS[word]})
    # Two words run together: adjclose, schlusskurs, tradedate.
    for cut in range(3, min(len(word) - 2, 14)):
        if word[:cut] in _MEANINGS and word[cut:] in _MEANINGS:
            return frozenset({_MEANINGS[word[:cut]], _MEANINGS[word[cut:]]})
    return frozenset()


def read_label(text: str) -> Label:
    text = text[:_LONGEST_LABEL]
    *upper_lines, last_line = text.splitlines() or [""]
    if upper_lines and not (below := read_label(last_line)).meanings and below.name:
        above = read_label(" ".join(upper_lines))
        return Label(above.meanings, last_line.strip(), above.currency)
    for pattern, new in _RESPELLINGS:
        text = re.sub(pattern, new, text)
    spaced = _CAMEL_JOINT.sub("_", text)
    pieces = [(m, _word_meanings(normalised(m[0]))) for m in _PIECE.finditer(spaced)]
    known = [m[0] for m, meanings in pieces if meanings]
    # In LOW.Close, the capitals mark a ticker that happens to be a word.
    mixed_case = any(word.istitle() and _is_field(word) for word in known)
    meanings: set[str] = set()
    unknown, currency = [], None
    for match, meant in pieces:
        word = match[0]
        if known and (code := CURRENCY_SIGNS.get(word, word.upper())) in CURRENCIES:
            currency = code
        elif meant and not (mixed_case and word.isupper() and word.isalpha() and len(word) > 1):
            meanings |= meant
        elif not (known and re.fullmatch(r"\d[a-z]?", word)):  # the 4 of "4. close"
            unknown.append(match)
    name = spaced[unknown[0].start() : unknown[-1].end()] if unknown else ""
    return Label(frozenset(meanings), name if name in text else name.replace("_", ""), currency)


def _is_field(word: str) -> bool:
    fields = {"open", "high", "low", "close", "adjusted", "volume"}
    return not fields.isdisjoint(_word_meanings(normalised(word)))
