"""A limit and its terms in words."""

from varcore.presentation.formats import level_text, money
from varcore.workspace.entries import Entry
from varcore.workspace.mandate import BENCHMARK, NET_ASSETS, Mandate
from varcore.workspace.standing import BREACH, ERROR, NEAR, UNLIMITED, WITHIN

STATE_TITLES = {
    BREACH: "Breach",
    ERROR: "Error",
    NEAR: "Near the limit",
    WITHIN: "Within limit",
    UNLIMITED: "No limit",
}


def limit_text(entry: Entry) -> str:
    """50,000; 20% of net assets; 2 times the benchmark's."""
    if entry.limit is None:
        return "none"
    if entry.mandate.limit_unit == NET_ASSETS:
        return f"{level_text(entry.limit)} of net assets"
    if entry.mandate.limit_unit == BENCHMARK:
        return f"{entry.limit:g} times the benchmark's"
    return money(entry.limit)


def benchmark_text(mandate: Mandate) -> str:
    """As it is typed: sp500, or sp500 60%, nasdaq 40%."""
    if len(mandate.benchmark) == 1:
        return mandate.benchmark[0][0]
    return ", ".join(f"{asset} {level_text(weight)}" for asset, weight in mandate.benchmark)


def terms_text(entry: Entry) -> str:
    """a VaR limit of 20% of net assets (UCITS)."""
    mandate = entry.mandate
    kind = "an ES" if mandate.limit_on == "es" else "a VaR"
    text = "no limit" if entry.limit is None else f"{kind} limit of {limit_text(entry)}"
    terms = [
        mandate.preset.title if mandate.preset else "",
        f"net assets {money(mandate.net_assets)}" if mandate.net_assets else "",
        f"benchmark {benchmark_text(mandate)}" if mandate.benchmark else "",
    ]
    return f"{text} ({'; '.join(filter(None, terms))})" if any(terms) else text
