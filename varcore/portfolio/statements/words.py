"""What the words in a list's cells and titles mean. Patterns apply to normalised text."""

import re
from functools import lru_cache

from varcore.data.tables.labels import normalised
from varcore.portfolio.statements.currencies import currency_named

plain = lru_cache(maxsize=65_536)(normalised)


def _any(*patterns: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(patterns)})\b")


_SHORT = _any(
    r"short\w*|sell|sold|sale|written|s|sh|ss|sld|sto|pay|payable|liability|passivo|v|vend\w+|venta|vente|cort[oa]|courte?",
    r"withdrawal|(leer)?verkauf\w*|verkoop|kort|salj|salg|solgt|blankad|sprzedaz|krotka|descoberto|売\w*|卖\w*",
)
_LONG = _any(
    r"long\w*|buy|bought|purchase|owned|held|l|b|bot|bto|c|compr\w+|achat|achete|larg[oa]|lung[oa]",
    r"deposit|receive|receivable|k|kauf|koop|lang|kop|kjop|kupno|dluga|acquisto|買\w*|买\w*",
)
_SIGNED = {"+": 1, "1": 1, "+1": 1, "-1": -1, "-": -1}
_SHORT_TITLE = _any(r"short(?! (term|duration|dated))|shorts|vendid[oa]s|written|leerverkaufe?")
# How Brazilian funds report what they have sold short or written.
BORROWED = _any("obrigacoes por acoes", "posicoes lancadas", "posicoes vendidas")
STRATEGY = _any(r"covered|protective|spread|straddle|strangle|collar|condor|butterfly|\w*策略")
YES, NO = _any("y|yes|true|x|1|s|sim|si|ja|oui"), _any("n|no|false|0|nao|nein|non")
TOTAL = _any(
    r"(sub ?|grand )?tota(l|ls|le|les|is|al|alt|ux)|sum|summe|summa|\w*gesamt\w*|\w+summe|soma",
    r"suma|razem|yhteensa|i alt|celkem|\w*合計|\w*合计|总计|總計|итого",
    r"net (assets|liquidation|worth)",
    r"(account|portfolio|stock|market|present|current|closing) (value|balance)|depotwert",
    "patrimonio",
)
# What a manager works out below the book, such as Net exposure, or NAV per share.
_MEASURE = _any(r"gross|net|longs?|shorts?|exposures?|nav|aum|leverage")
_ABOUT_MEASURES = _any(
    _MEASURE.pattern,
    r"total|fund|portfolio|book|market|mkt|asset|value|mv|beta|delta|adj|adjusted|per|share|unit",
    r"of|ratio|limit|usd|eur|gbp",
)
NOT_A_VALUE = _any(
    r"cost|gains?|loss|p l|change|invested|investido|return|income|fees?|dividends?|custo|number",
    r"count|positions(?! total)|day|prior|previous|beginning|starting|shares|available|interest",
)
FACT = _any(
    r"redutor|divisor|buying power|as of|as at|account (number|no|id)|client|page|generated",
    r"downloaded|exported|created|printed|(shares|units) outstanding|number of|exchange rate",
    r"u?n?reali[sz]ed|gain loss|cost basis|^average$|^weighted|^date$|^nav$|^count$|phone|tel",
)
NOT_HOLDINGS = _any(
    r"transactions?|trades|orders|dividends|performance|transfers|accruals|distributions",
    r"corporate actions|profits|closed|realized|realised|watch ?list|historical|history|deposits",
    r"movimenta\w+|proventos|negociac\w+|umsatze|transaktion\w+|mouvements|operaciones",
)
GONE = re.compile(
    r"(sold|closed|exited|former|watch(ing| ?list)?)"
    r"( (positions|holdings|stocks|shares|investments))?"
)
HOLDINGS = _any(r"positions?|holdings?|posic\w+|carteira|portfolio|bestand|statement")
TRADE = _any(
    r"buy|sell|bought|sold|dividend\w*|deposit|withdrawal|reinvest\w*|interest|fee|transfer",
    r"compra|venda|venta|kauf|verkauf|achat|vente|koop|verkoop|kop|salj|credito|debito",
)
_CASH = (
    r"cash|caixa|dinheiro|efectivo|especes|liquidites?|liquidita|liquiditat|liquidez|bargeld|kasse"
    r"|\w*guthaben|barbestand|\w*(verrechnungs|geld|giro|spar)konto|kontosaldo|kontant\w*|likvid\w*|kassa|saldo"
    r"|tagesgeld|festgeld|kontokorrent|(current|checking|chequing|savings|bank) accounts?"
    r"|compte courant|conto corrente|cuenta corriente"
    r"|gotowka|contanti|conta corrente|disponivel|disponibilidades?|geldrekening|sweep|sweeps"
    r"|money (market|accounts?)|margin (balance|loan|debit)|pending activity|fcash|curncy"
    r"|現金|现金|預り金"
)
CASH_WORD = _any(_CASH)
# A holding that is always worth 1, and has one of these in its name, is cash.
PARKED = _any(
    _CASH,
    r"deposits?|money|mmf|mmkt|liquidity|reserves?|trsy|treasury|govt|government",
    r"accounts?|\w*konto|compte|conto|cuenta|\w*rekening",
)
_BANK = _any(r"\w*ban(k|co|ca|que)|clearing|checking|savings|credit union")
_LENT = _any(r"treps|(reverse )?repos?|repurchase agreements?|compromissadas?")
# What a fund is owed, owes or has lent overnight has no market risk.
OWED = _any(
    _LENT.pattern,
    r"receivables?|payables?|(net )?(other|current) (net )?assets|valores a (pagar|receber)",
    r"accrued (dividends?|interest|income|expenses)|accruals",
)
# Beside a word for cash, these leave it cash. Any other makes it a name, as in Cash Converters.
_ABOUT_CASH = _any(
    _CASH,
    r"and|in|em|en|of|de|the|other|others|total|net|equivalents?|investments?|balances?|funds?|ftx",
    r"account|accounts|bank|deposits?|program|core|position|held|available|free|settled|ending",
    r"unsettled|margin|credit|debit|collateral|currency|foreign|base|fdic|insured|reserves?|conta",
    r"vehicle|futures|tx|component",
    r"compte|solde|alternatives|at|on|hand|to|invest|uninvested|assets|liabilities|e|equivalentes",
)
_CLASSES = {
    "option": r"options?|opt|fop|opcao|opcoes|opcion(es)?|optionen|opties?|opzioni|calls?|puts?",
    "future": r"futures?|fut|futuros?|terminkontrakte?",
    "other": r"warrants?|war|swaps?|forwards?|fwd|coe|structured|estruturad\w+|zertifikate?|termo"
    r"|certificates?|optionsscheine?|turbos?|private|previdencia|fundos de investimentos",
    "fund": r"etfs?|etps?|(mutual |investment )?funds?|fonds?|fundos?( imobiliarios)?|fiis?|reits?",
    "bond": r"bonds?|bills?|notes?|fixed (income|interest)|treasur(y|ies)|gilts?|cds?"
    r"|renda fixa|tesouro( direto)?|renta fija|anleihen?|renten|obliga\w+|obbligazioni"
    r"|debentures?|prn",
    "cash": rf"{_CASH}|liquidity|currency|currencies|forex|fx|moedas?|devisen",
    "crypto": r"crypto\w*|cripto\w*|krypto\w*",
    "asset": r"equity|equities|stocks?|stk|shares|acoes|acao|acciones|aktien?|actions|aandelen"
    r"|aktier|azioni|securities|investments|renda variavel|bdrs?|adrs?|wertpapiere|longs?|shorts?",
}
_CLASS_PATTERNS = {kind: _any(pattern) for kind, pattern in _CLASSES.items()}
_ABOUT_CLASSES = _any(
    *_CLASSES.values(),
    r"and|of|e|de|us|u s|common|preferred|international|domestic|foreign|closed|end|index|other",
    r"positions?|holdings?|corporate|government|account|portfolio|all|value|market|geral|in|for",
    "current|overall|posicao|depot|em|ira|isa|sipp|tfsa|rrsp|roth|pea|isk",
)


def side_of(cell: str) -> int:
    """1 for long, -1 for short, and 0 for a word that is neither, or both."""
    words = plain(cell)
    if cell in _SIGNED:
        return _SIGNED[cell]
    if len(words.split()) > 3 or "term" in words:
        return 0
    return bool(_LONG.search(words)) - bool(_SHORT.search(words))


@lru_cache(maxsize=4096)
def class_of(text: str) -> str:
    """The kind of instrument that a class or a section's title names, if any."""
    words = plain(text)
    return next((kind for kind, rule in _CLASS_PATTERNS.items() if rule.search(words)), "")


def is_class_name(text: str) -> bool:
    """Such as Equities or Total US stocks, which name no holding."""
    words = plain(text)
    rest = _ABOUT_CLASSES.sub("", TOTAL.sub("", words)).split()
    said = class_of(text) or TOTAL.search(words)
    return bool(said) and all(word.isdigit() or currency_named(word) for word in rest)


def is_measure(text: str) -> bool:
    words = plain(text)
    return bool(_MEASURE.search(words)) and not _ABOUT_MEASURES.sub("", words).strip(" %")


def says_short(title: str) -> bool:
    return bool(_SHORT_TITLE.search(words := plain(title))) and "long" not in words


def names_shorts(title: str) -> bool:
    """Such as Short book, and not a fund called Short Maturity."""
    return says_short(title) and (is_class_name(title) or is_measure(title))


def names_one_class(title: str) -> bool:
    """Under Equities and Equity Options, each line must show for itself which it is."""
    parts = re.split(r" (?:and|e|und|et|y) |[&,/+]", title.lower())
    return is_class_name(title) and len({*map(class_of, parts)} - {"", "cash"}) < 2


def is_cash_word(text: str) -> bool:
    """Such as Cash balance, but not a bare currency."""
    return bool(CASH_WORD.search(plain(text))) and cash_currency(text) is not None


def heads_cash(title: str) -> bool:
    """Under it, a bare name is that of a bank or a counterparty."""
    return is_cash_word(title) or bool(_LENT.search(plain(title)))


def is_banked(name: str) -> bool:
    words = plain(name)
    return any(rule.search(words) for rule in (CASH_WORD, PARKED, OWED, _BANK))


@lru_cache(maxsize=8192)
def cash_currency(text: str) -> str | None:
    """If the text means cash, the currency that it names, or else ""."""
    if code := currency_named(text):
        return code
    words = plain(text)
    if not CASH_WORD.search(words):
        return None
    rest = [word for word in _ABOUT_CASH.sub("", words).split() if not word.isdigit()]
    named = currency_named(" ".join(dict.fromkeys(rest)))
    return named if named or not rest else None
