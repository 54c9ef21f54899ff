"""Where a share trades, from what a file says of its exchange, country or currency."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from varcore.data.tables.labels import normalised


class Venue(NamedTuple):
    suffix: str  # Yahoo's
    currency: str


# Suffix and currency | Bloomberg's codes | the exchange's names | the country's. The first match
# counts, so Nasdaq's and Euronext's other markets come before New York.
_TABLE = """
SA BRL|BZ BS|b3,bvmf,xbsp,bovespa,bm fbovespa,sao paulo|br,bra,brazil,brasil
V CAD|CV|tsxv,tsx v,xtsx,venture,cve|
NE CAD||neo,neoe,cboe canada,aeqlit|
TO CAD|CN CT|tsx,xtse,toronto,tor|ca,can,canada
L GBP|LN|lse,lseetf,xlon,lon,london,londres,aim|gb,gbr,uk,united kingdom,great britain
DE EUR|GY GR|xetra,xetr,xet,etr,ibis,ibis2,ger,deutsche borse,deutsche boerse,tradegate,gettex\
|de,deu,germany,deutschland,allemagne,alemanha,alemania
F EUR|GF|fra,xfra,fwb,fwb2,frankfurt|
PA EUR|FP|paris,xpar,epa,sbf,par|fr,fra,france,frankreich,franca,francia
AS EUR|NA|amsterdam,xams,ams,aeb,eam|nl,nld,netherlands,nederland,niederlande,pays bas
BR EUR|BB|brussels,bruxelles,xbru,ebr,enext be|be,bel,belgium,belgique,belgien
LS EUR|PL|lisbon,lisboa,xlis,eli,bvl|pt,prt,portugal
MI EUR|IM|milan,milano,italiana,xmil,mtaa,bit,mil,bvme,etfp|it,ita,italy,italia,italien
MC EUR|SM SQ|madrid,xmad,xmce,bme,bm,mce|es,esp,spain,espana,spanien
VI EUR|AV|vienna,wien,wiener,xwbo,vie,vse|at,aut,austria,osterreich
IR EUR|ID|dublin,irish,xdub,xmsm,ised|
HE EUR|FH|helsinki,xhel,hel,hex|fi,fin,finland,suomi
AT EUR|GA|athens,xath|gr,grc,greece
SW CHF|SW SE VX|six,swiss,xswx,xvtx,swx,ebs,vtx,zurich|ch,che,switzerland,schweiz,suisse
CO DKK|DC|copenhagen,kobenhavn,xcse,cph|dk,dnk,denmark,danmark
ST SEK|SS|stockholm,stockholmsborsen,xsto,sto,sfb,fnse|se,swe,sweden,sverige
OL NOK|NO|oslo,xosl,osl,ose|no,nor,norway,norge
WA PLN|PW|warsaw,xwar,gpw,wse|pl,pol,poland,polska
PR CZK|CP CK|prague,xpra|cz,cze,czech republic,czechia
BD HUF|HB|budapest,xbud|hu,hun,hungary
IS TRY|TI|istanbul,xist,bist|tr,tur,turkey,turkiye
T JPY|JP JT|tokyo,xtks,xjpx,tyo,tsej,jpx|jp,jpn,japan
HK HKD|HK|hong kong,xhkg,hkex,hkg,sehk,hkse|hk,hkg,hong kong
SS CNY|CH CG C1|shanghai,xshg,sse,sha,sehkntl|cn,chn,china
SZ CNY|CS C2|shenzhen,xshe,szse,she|
KQ KRW|KQ|kosdaq,xkos|
KS KRW|KS KP|korea,xkrx,krx,kospi|kr,kor,korea,south korea,korea south
TWO TWD||gretai,taipei,roco,tpex|
TW TWD|TT|taiwan,xtai,twse,tpe|tw,twn,taiwan
NS INR|IN IS|nse,xnse,india|in,ind,india
BO INR|IB|bse,xbom,bom,bombay|
SI SGD|SP|singapore,xses,sgx|sg,sgp,singapore
AX AUD|AU AT|asx,xasx,chess,issuer sponsored( holdings)?,australian|au,aus,australia
NZ NZD|NZ|nzx,xnze,nze,new zealand|nz,nzl,new zealand
JO ZAR|SJ|johannesburg,xjse,jse|za,zaf,south africa
MX MXN|MM MF|mexicana,xmex,bmv,mexi|mx,mex,mexico
SN CLP|CI CC|santiago,xsgo|cl,chl,chile
BA ARS|AR AF|buenos aires,xbue,byma,bcba|
TA ILS|IT|tel aviv,xtae,tase,tlv|
JK IDR|IJ|indonesia,xidx,idx|id,idn,indonesia
BK THB|TB|thailand,xbkk,set|th,tha,thailand
KL MYR|MK|malaysia,xkls,klse|my,mys,malaysia
SR SAR|AB|saudi,xsau,tadawul|sa,sau,saudi arabia
AE AED|UH DB|dubai,xdfm,dfm|
QA QAR|QD|qatar,dsmd|qa,qat,qatar
KW KWD|KK|kuwait,xkuw|kw,kwt,kuwait
IC ISK||iceland,xice|isl,iceland
- USD|US UW UN UQ UR UA UP UF UV|nasdaq,nyse,new york,xnas,xnys,xngs,xnms,xncm,arcx,arca,xase,amex\
,bats,cboe,nysearca,nyseamerican,nasdaqgs,nms,nyq,ndq,nsy,otc,otcmkts,pink,iex,mutf\
|us,usa,united states,united states of america,estados unidos,eua,etats unis
"""
_ROWS = [
    (Venue(head.split()[0].strip("-"), head.split()[1]), codes.split(), names, lands.split(","))
    for head, codes, names, lands in (line.split("|") for line in _TABLE.strip().splitlines())
]
BY_SUFFIX = {venue.suffix: venue for venue, *_ in _ROWS}
BY_BLOOMBERG_CODE = {code: venue for venue, codes, *_ in _ROWS for code in codes}
UNITED_STATES = BY_SUFFIX[""]
NUMBERED = ("T", "HK", "SS", "SZ", "KS", "KQ", "TW", "TWO", "KL", "SR")  # their codes are digits
_EXCHANGES = [(re.compile(rf"\b({names.replace(',', '|')})\b"), v) for v, _, names, _ in _ROWS]
# American exchanges lend their names to these.
_OVERSEAS = re.compile(r"\b(omx|nordic|first north|baltic|tallinn|riga|vilnius|euronext|europe)\b")
_TELLING = {"India": r"\b(LTP|CMP|Scrip)\b|₹", "Japan": "銘柄|評価額", "China": "证券代码"}
_TELLING |= {"Korea": "종목", "Mexico": r"\bEmisora\b"}
_BY_COUNTRY = {land: venue for venue, *_, lands in _ROWS for land in lands if land}
_BY_CURRENCY = {venue.currency: venue for venue in _BY_COUNTRY.values() if venue.currency != "EUR"}


@lru_cache(maxsize=1024)
def exchange_named(text: str) -> Venue | None:
    words = normalised(text)
    named = next((venue for pattern, venue in _EXCHANGES if pattern.search(words)), None)
    if named == UNITED_STATES and _OVERSEAS.search(words):
        return None
    return named or BY_BLOOMBERG_CODE.get(text.upper()) or _BY_COUNTRY.get(words)


@lru_cache(maxsize=1024)
def is_a_market(title: str) -> bool:
    words = normalised(title)
    return len(words) > 2 and any(pattern.fullmatch(words) for pattern, _ in _EXCHANGES)


def is_a_country_code(text: str) -> bool:
    """ISO's, which UK is not: people write that for where a fund invests."""
    return len(text) == 2 and text != "UK" and text.lower() in _BY_COUNTRY


def country_of_headings(headings: Iterable[str]) -> str:
    """Some headings are written in one market only."""
    text = " ".join(headings)
    return next((land for land, rule in _TELLING.items() if re.search(rule, text)), "")


def venue_of(exchange: str, country: str, currency: str, isin: str) -> Venue | None:
    """A company may list abroad, so its country counts only where the currency agrees."""
    if venue := exchange_named(exchange):
        return venue
    homes = [_BY_COUNTRY.get(normalised(land)) for land in (country, isin[:2] * (len(isin) == 12))]
    if home := next((home for home in homes if home and currency in ("", home.currency)), None):
        return home
    # An American share that is priced in francs is still on its own exchange.
    if UNITED_STATES in homes:
        return UNITED_STATES
    nordic = "omx" in exchange.lower() and currency == "EUR"
    return BY_SUFFIX["HE"] if nordic else _BY_CURRENCY.get(currency)
