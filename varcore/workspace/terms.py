"""A limit's terms as people type them: shares in percent, and the benchmark on one line."""

import re
from dataclasses import replace
from typing import Any

from varcore.data.wording import quoted
from varcore.errors import InputError
from varcore.workspace.entries import Entry
from varcore.workspace.mandate import MONEY, NET_ASSETS, preset_keys

_WEIGHTED = re.compile(r"(.+?)[\s:=]+(-?\d+(?:\.\d+)?|-?\.\d+)\s*(%?)")


def typed_limit(entry: Entry) -> float | None:
    if entry.limit is not None and entry.mandate.limit_unit == NET_ASSETS:
        return round(100 * entry.limit, 10)
    return entry.limit


def with_terms(entry: Entry, limit: float | None, **terms: Any) -> Entry:
    if "benchmark" in terms:
        terms["benchmark"] = _benchmark(terms["benchmark"])
    mandate = replace(entry.mandate, **terms)
    if limit is not None and mandate.limit_unit == NET_ASSETS:
        if not 0 < limit <= 100:
            raise InputError(f"A limit in % of net assets lies from 0 to 100, not {limit:,.10g}.")
        limit = round(limit / 100, 12)
    return replace(entry, limit=limit, mandate=mandate)


def with_rule(entry: Entry, rule: str | None) -> Entry:
    """The preset's measure and limit take the place of the portfolio's. None keeps both."""
    keys = preset_keys({"rule": rule, "benchmark": entry.mandate.benchmark})
    case = replace(entry.case, **{name: keys[name] for name in ("level", "horizon") if keys})
    if "limit" not in keys:
        return replace(entry, case=case, mandate=replace(entry.mandate, rule=rule))
    unit = keys.get("limit_unit", MONEY)
    mandate = replace(entry.mandate, rule=rule, limit_unit=unit, limit_on="var")
    return replace(entry, case=case, limit=keys["limit"], mandate=mandate)


def _benchmark(text: str) -> tuple[tuple[str, float], ...]:
    parts = [part.strip() for part in re.split("[,;]", text) if part.strip()]
    found = [_WEIGHTED.fullmatch(part) for part in parts]
    # One name may end in a number, as S&P 500 does.
    if len(parts) == 1 and not (found[0] and found[0][3]):
        return ((parts[0], 1.0),)
    if not all(found):
        raise InputError(
            f"{quoted(parts[found.index(None)])} has no weight. Write the benchmark as in: "
            "sp500 60%, nasdaq 40%."
        )
    pairs = [(match[1], float(match[2]), match[3]) for match in found if match]
    in_percent = any(mark for *_, mark in pairs) or sum(weight for _, weight, _ in pairs) > 50
    return tuple((name, weight / 100 if in_percent else weight) for name, weight, _ in pairs)
