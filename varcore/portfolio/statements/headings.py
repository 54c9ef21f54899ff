"""What a column's heading says that it holds, in the languages that brokers write."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from unicodedata import normalize

from varcore.data.tables.labels import normalised
from varcore.portfolio.statements.currencies import currency_in

# The roles that a user may give a column, and how people know them.
ROLES = {
    "symbol": "Ticker",
    "isin": "ISIN or CUSIP",
    "name": "Name",
    "quantity": "Quantity",
    "value": "Market value",
    "notional": "Notional of a future or swap",
    "weight": "Weight",
    "price": "Price",
    "side": "Long or short",
    "short": "Size held short",
    "currency": "Asset's currency",
    "value_currency": "Value's currency",
    "rate": "Exchange rate",
    "exchange": "Exchange",
    "country": "Country",
    "class": "Asset class",
    "multiplier": "Multiplier",
    "underlying": "Underlying",
    "right": "Call or put",
    "strike": "Strike",
    "expiry": "Expiry or maturity",
    "coupon": "Coupon",
    "unit": "Unit of the size",
    "date": "Date of the holdings",
    "label": "Label to group by",
    "ignore": "Not used",
}

_CURRENCY = r"currency|ccy|curr?|crncy|moeda|moneda|divisa|\w*wahrung|devise|\w*valuta|waluta|munt"
_CURRENCY += r"|whrg|whg|valuutta|通貨|币种|幣別|통화|валюта"
_QUANTITY = r"quanti\w+|qty|qnty|shares|shrs|shs|units|contracts|qtd?e?|quant|qte|cantidad|anzahl"
_QUANTITY += r"|stuck\w*|stueck\w*|stk|menge|aantal|antall?|ilosc|liczba|maara|kpl|titulos|acciones"
_QUANTITY += r"|cotas|anteile|parts|stuks|pocet|adet|\w*数量|\w*株数|\w*股数|количество|кол во"
_QUANTITY += r"|\w*股數|\w*數量|\w*수량"
_VALUE = r"values?|val|valor|valore|valeur|valori[sz]\w+|controvalore|\w*wert|\w*waarde|\w*varde"
_VALUE += r"|\w*verdi|\w*vaerdi|\w*værdi|\w*arvo|wartosc|valuation|valoracion|evaluation|mv|hodnota"
_VALUE += r"|financeiro|\w*評価額|\w*市值|стоимость|bewertung|vl merc|現值|평가금액"
_PRICE = r"price|px|prc|preco|precio|prix|cours|\w*kurs|\w*koers|prezzo|cena|cotacao|cotizacion"
_PRICE += r"|quotazione|p zo|premium|\w*preis|pris|\w*kurssi|hinta|pu|現在値|现价|市价|最新价|цена"
_PRICE += r"|市價|現價|현재가"
_LAST = r"last|ltp|cmp|close|closing|mark|ultimo|ultima|dernier|senaste?|siste|seneste|nav|quote"
_LAST += r"|fechamento|cierre|laatste"
_PLANNED = r"target|model|policy|strategic|neutral|proposed|index"

# Role, rank and pattern. The first match counts, and of two columns the lower rank has the role.
# Beside the roles above: "cost", "flow" (of a transaction), "when" (some other date), "size" (a
# quantity or a value), "part" (of the quantity), and the labels "account", "sector" and "desk".
_RULES = rf"""
ignore 0 ^(fund|etf|parent|index|composite) (ticker|symbol)$|^(fund|etf)$
ignore 0 ^(underlying|und) .*(price|last|value)
ignore 0 ^(qt|vl) .* negoc$
ignore 0 (holding|tax) (period|term)|^term$|(long|short) term|^lot( id| no| number)?$
date 0 cob date|as of|as at|report date|position date|valuation date|holdings? date|stichtag
date 0 ^dt comptc$|기준일자?
date 0 data (base|de referencia|da posicao)|effective date|business date|snapshot
expiry 0 expir\w+|^exp( date)?$|maturity|vencimi?ento|echeance|falligkeit|scadenza
flow 0 settle(ment)? date|transaction|trans (code|type)|order (id|no|number|type)
flow 0 proceeds|net amount|^action$|^activity|movimentacao|tipo de (operacao|negocio)
flow 0 transaktion\w*|buchung\w*|^operation$|execution|t price|trade price|ex date
when 0 dates?|data|datum|fecha|dato|time|zeit|hora|acquired|opened|^dia$|^day$|日期
strike 0 strike|exercise price|preco de exercicio|basispreis
right 0 put call|call put|^(right|p c|c p|option type|tipo de opcao)$
ignore 0 (cambio|rate|kurs) .*(carico|cost|purchase|compra)|(cost|purchase|einstand\w*) .*(rate|fx)
rate 0 fx rate|exchange rate|exch rate|^fx$|cambio|(wechsel|devisen|valuta|vaxel)kurs
rate 0 taux de change|wisselkoers|conversion rate|currency rate|fx to base
ignore 0 change|chn?g|gains?|loss|p l|pn?l|g l|u?pnl|profit|returns?|u?n?reali[sz]ed
ignore 0 \w*varia[czt]\w+|var|rentab\w+|rendim\w+|rendite|rendement|result\w*|lucro
ignore 0 gewinn\w*|verlust|diff|\w*entwicklung|perf\w*|avkast\w*|afkast|utveckling|w v
ignore 0 \w*plus ?val\w+|pv|ganancia|utile|zysk|veranderung|\w*損益|\w*盈亏|i dag|today
ignore 0 報酬率|\w*손익|수익률
ignore 0 yield|ytm|ytw|ytd|dividends?|div|income(?! class)|accru\w+|interest|proventos
ignore 0 stue?ckzins\w*
weight 3 ^({_PLANNED}) ((weight\w*|wgt|wt|alloc\w+)( ?%)?|%)$
ignore 0 ^(min|max)(imum)? (weight\w*|wgt|wt|alloc\w+|%)
short 0 ^short (weight|%)
ignore 0 52|high|low|^open$|bid|ask|limit|target|stop|p e|eps|beta|delta|gamma|theta
ignore 0 recommend\w*|signal|analysts?|outlook|horizon|consensus|sentiment|trend
ignore 0 vega|duration|ratings?|market cap\w*|outstanding|margin (req\w*|value)|ratio
ignore 0 commissions?|comm|fees?|tax|ir|iof|belan\w+|voting|discretion|manager s?$
ignore 0 notes?|comments?|notizen|remarks?|motivo|reinvest\w*|escriturador|cnpj|conid
ignore 0 administrador|figi|^(no|nr|n|row|rank|s no|sr no|sl no|id|line|status)$
ignore 0 (fair )?val(ue)? (level|hierarchy)
ignore 0 bench\w*|bmk|bmrk|active|acum|prior|beginning|initial|vortag
ignore 0 prev(ious)? ({_QUANTITY}|{_VALUE})|({_QUANTITY}|{_VALUE}) (prev(ious)?|anterior)
cost 0 cost\w*|custo|coste|cout|book (value|price|val)|basis|paid|purchase\w*|buy\w+
cost 0 buy (price|value|avg)|avg|average|medio|moyen|gav|gak|pru|pm|pmc|revient|carico
cost 0 \w*einst(and|ieg)\w*|kauf(kurs|wert|preis)|\w*anschaff\w+|anskaff\w+|inkop\w+|aankoop\w*
cost 0 aplicado|invest(ed|ido)|invertido|(de|d) (compra|achat)|open(ing)? (price|rate)
cost 0 bought (at|for)|entry|aquisicao|acquisition|break even|bep|kostpris|zakupu|acb
cost 0 entree|entrada|ingresso|ouverture|apertura|fill price
cost 0 取得\w*|\w*成本\w*|\w*均價|평균\w*|매입\w*
weight 0 weight\w*|wgt|wt|peso|alloc\w+|alocacao|\w*gewicht\w*|權重|비중|poids|ponderac\w+|vikt
weight 1 (%|percent\w*|pct).*(of|net|assets|portf\w+|port|fund|acc\w+|nav|total|value)
weight 1 %.*(carteira|cartera|part|holdings?|pl)|(portf\w+|part|holding|assets) %
weight 1 participacao|\w*anteil|andel|weging|udzial|diversity
weight 2 ^((actual|current|long) )?(%|percent|percentage|pct)$
coupon 0 coupon|cpn|cupom|cupon|kupon|cedola
ignore 0 %|percent|pct
value_currency 0 (value|base|reporting|account|portfolio|fund) ({_CURRENCY})$
currency 0 ^(market|local|trad\w+|price|market price|quote|instrument|asset|security) ({_CURRENCY})
currency 0 ^(listing|issue|position) ({_CURRENCY})|^currency price|^handelswahrung$
currency 1 ^(iso )?({_CURRENCY})( code| primary| iso| id)?$
multiplier 0 mult|multipl\w+|(contract|unit) size|point value|kontraktgr\w+
underlying 0 underlying( symbol| ticker| security)?$|ativo objeto|basiswert|sous jacent
side 0 side|lado|direction|long short|short long|buy sell|compra venda|richtung|sens
side 0 ^(pay receive|l s|b s|c v|ls|sign|position type|sentido|natureza|is short|achat vente)$
name 0 short name|^name ?of(issuer)?|^ds ativo|issuer name
short 0 ^(short|vendid[oa])\b|\b(short|vendid[oa])$
isin 0 isin
isin 1 cusip(?!.*symbol)(?<!symbol cusip)
isin 3 sedol|wkn|valoren\w*|valor nr
class 1 (class|type) of (shares|security)|title ?of ?class|share class
price 0 (share|unit) (price|value)|(price|value|nav) per|valor (da cota|unitario)
price 0 liquidati(ve|vo)
part 0 ({_QUANTITY}) (pledged|blocked|indisponivel|bloqueada|discrepant|locked)
part 0 冻结\w*|(pledged|blocked|locked|frozen) ({_QUANTITY})
quantity 2 可用\w*|可卖\w*
quantity 0 (股票|股份|证券)余额|当前持仓
quantity 2 ({_QUANTITY}) (avail\w*|disponi\w+|free)|(avail\w*|free) ({_QUANTITY})
quantity 0 {_QUANTITY}|number of|no of|nombre de|numero de|share balance|(ssh)?prn ?amt
size 1 face|par|nominale?|principal|nennwert
value 3 notional|nocional|exposure|exposicao|(valor|saldo) liquido
value 0 (market|mkt|current|cur|present|closing|fair|position|total) ({_VALUE})
value 0 marktwert|kurswert|mark\w+(varde|verdi|vaerdi|værdi)|valor (atual\w*|de mercado)
value 1 {_VALUE}|net liq|worth
price 2 (prev\w*|anterior) .*({_PRICE}|{_LAST})
price 0 {_PRICE}
price 1 {_LAST}|^now$
account 0 acc(oun)?t|conta|cuenta|compte|konto\w*|depot\w*|depa|rekening|conto|口座|계좌\w*
account 1 broker|custodian|instituicao|corretora|client|owner|entity
sector 0 \w*sector|setor|secteur|settore|sektor|branche|bransch|industry|gics|segmento
desk 0 desk|book|strategy|estrategia|trader|portfolio|carteira|sleeve|mesa|manager
label 0 region|theme|tag|group|grupo|bucket|style|issuer$|emissor
exchange 0 exchange|exch|mic|bolsa|borsa|borse|bourse|beurs|venue|handelsplatz|gie[lł]da|listing
exchange 1 ^(market|mercado|marknad|marked|markt|marche|mercato|place|市場)( code| id)?$
country 0 country|location|pais|land|pays|paese|domicile|kraj
class 0 (asset|security|instrument|product|investment|sec|holding) (class|type|category)
class 0 ^tp (aplic|ativo)$
class 0 classe|anlageklasse|wertpapierart|gattung|tipo de (ativo|activo|produto)
class 1 class|type|tipo|typ|art|category|categori[ae]|kategorie|kind|soort|sh prn
symbol 0 \w*ticker\w*|slice|symbols?|symbool|simbolo|symbole|epic|tidm|ric|kortnamn|\w*kurzel
symbol 1 code|codigo|cod|codice|papel|mnemo\w*|scrip|tradingsymbol|\w*コート|\w*代码|тикер
symbol 1 \w*代[號碼]|종목코드|cd ativo
isin 2 identifier|security id|sec id|security no
size 0 amount|amt|montante?|importe|importo|betrag|bedrag|belopp|saldo|balance|flow
name 0 \w*name|nome|nombre|nom|\w*namn|navn|naam|nimi|nazwa|descri\w+|\w*bezeichnung
name 0 libelle|company|empresa|omschrijving|designation|denominazione|銘柄名?|\w*名[称稱]|종목명
size 2 positions?|pos|posicao|posicion|posizione|positie|holdings?|bestand|^size|held
size 2 ^(long|comprad[oa]|total|net|equity|current|innehav|beholdning|fluxo|lots?)$
name 1 assets?|ativos?|activo|instrument\w*|security|securities|stocks?|investments?
name 1 produ[ck]?to?|produit|prodotto|titulo|titolo|titre|wertpapier|aktie|acao|accion
name 1 ^item$
name 1 vardepapper|verdipapir|fund|fundo|fonds?|bond|share|walor|papier|emisora|especie|coin
size 3 ^(volume?|volym|volumen|wolumen|number|nombre|numero)$
unit 0 ^(unit|unidade|units? of \w+)$
"""
_COMPILED = [
    (role, int(rank), re.compile(rf"(?<!\w)(?:{normalize('NFKD', rule)})(?!\w)"))
    for role, rank, rule in (line.split(" ", 2) for line in _RULES.strip().splitlines())
]
_CAMEL_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_ASIDE = re.compile(r"(?i)[ (]+(?:in[ck]l|ex[ck]l|(?:in|ex)cluding|with|without|ohne|hors)\b")
_SCALES = (
    (1e3, r"\b(x ?1 ?000|1 ?000s?|000s?|thousands?|mil|milhares|miles|tsd|teur|tkr|k|keur|kusd)\b"),
    (1e6, r"\b(millions?|milhoes|millones|mio|mn|mm|m|meur|musd|msek)\b"),
    (1e9, r"\b(billions?|bn)\b"),
    (1e5, r"\b(lakhs?|lacs?)\b"),
    (1e7, r"\b(crores?|cr)\b"),
)
_LONGEST = 80


@dataclass(frozen=True)
class Heading:
    text: str
    words: str
    role: str  # empty where the heading is not understood
    rank: int
    currency: str  # as in Value (EUR)

    def says(self, pattern: str) -> bool:
        return bool(re.search(rf"(?<!\w)(?:{pattern})(?!\w)", self.words))

    @property
    def scale(self) -> float:
        """What a 1 stands for, as in Value (USD m)."""
        return scale_in(self.words)


@lru_cache(maxsize=8192)
def read_heading(text: str) -> Heading:
    spaced = _CAMEL_JOINT.sub(" ", text)
    words = normalised(spaced) if len(text) <= _LONGEST else ""
    currency = currency_in(spaced, heading=True)
    # A market value is still one with its accrued interest. A price with its fees is a cost.
    head, *aside = _ASIDE.split(spaced)
    if words and aside and (main := read_heading(head)).role == "value" and main.rank == 0:
        return Heading(text, words, "value", 1, currency)
    bare = re.sub(rf" (in |em |en )?{currency.lower()}$", "", words) if currency else words
    bare = re.sub(r"(?<=\w) (as of|as at|em|am|au) \d.*", "", bare)
    found = ((role, rank) for role, rank, rule in _COMPILED if rule.search(bare))
    role, rank = next(found, ("size", 3) if currency and len(words) <= 3 else ("", 0))
    return Heading(text, words, role, rank, currency)


def scale_in(words: str) -> float:
    return next((scale for scale, pattern in _SCALES if re.search(pattern, words)), 1.0)


def label_meant(wanted: str, names: Sequence[str]) -> str | None:
    """The label of that name in any case, or else of that meaning: sector finds Setor."""
    meaning = read_heading(wanted).role
    grouping = meaning in ("account", "sector", "desk", "class", "country", "exchange")
    same = [name for name in names if normalised(name) == normalised(wanted)]
    alike = [name for name in names if grouping and read_heading(name).role == meaning]
    return next(iter(same + sorted(alike, key=lambda name: read_heading(name).rank)), None)
