"""What a portfolio's limit is stated in, and the fund rules that come as presets."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.portfolio.holdings import MAX_SIZE, finite, table

MONEY, NET_ASSETS, BENCHMARK = UNITS = ("money", "net assets", "benchmark")
MEASURES = {"var": "VaR", "es": "ES"}
MIN_LIMIT, MAX_LIMIT = 0.01, MAX_SIZE
_RANGES = {MONEY: (MIN_LIMIT, MAX_LIMIT), NET_ASSETS: (1e-6, 1.0), BENCHMARK: (0.01, 100.0)}
_MOST_IN_BENCHMARK = 100


@dataclass(frozen=True)
class Rule:
    title: str
    level: float
    horizon: int
    share: float | None = None  # the limit, of net assets
    multiple: float | None = None  # or of the benchmark's VaR
    history: int = 0  # the fewest returns behind a forecast
    overshootings: int | None = None  # more in 250 days must be reported
    breach_days: int | None = None  # a breach that lasts so long is escalated


RULES = {
    "ucits": Rule("UCITS", 0.99, 20, 0.2, 2.0, history=250, overshootings=4),
    "sec-18f-4": Rule("SEC 18f-4", 0.99, 20, 0.2, 2.0, history=750, breach_days=5),
    "cvm": Rule("CVM monthly profile", 0.95, 21),
}


@dataclass(frozen=True)
class Mandate:
    """The terms of a limit. Its fields are keys of a portfolio in the workspace."""

    limit_unit: str = MONEY
    limit_on: str = "var"
    net_assets: float | None = None  # None takes the book's net value
    benchmark: tuple[tuple[str, float], ...] = ()  # assets and their weights
    rule: str | None = None

    def __post_init__(self) -> None:
        checked: dict[str, object] = {
            "limit_unit": _one_of(self.limit_unit, UNITS, "limit_unit"),
            "limit_on": _one_of(self.limit_on, tuple(MEASURES), "limit_on"),
            "benchmark": _weights(self.benchmark),
        }
        if self.rule is not None:
            checked["rule"] = _one_of(self.rule, tuple(RULES), "rule")
        if self.net_assets is not None:
            checked["net_assets"] = finite(self.net_assets, "The net assets", 0.01)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.limit_unit == BENCHMARK and not self.benchmark:
            raise InputError("The limit is a multiple of a benchmark's risk. Name the benchmark.")

    @property
    def preset(self) -> Rule | None:
        return RULES[self.rule] if self.rule else None

    @property
    def is_plain(self) -> bool:
        """Whether the limit is money on the VaR, with nothing more to show."""
        return self == Mandate()

    def checked_limit(self, limit: object, owner: str) -> float:
        hint = ", as a share of net assets (20% is 0.2)," * (self.limit_unit == NET_ASSETS)
        return finite(limit, f"The limit of {quoted(owner)}{hint}", *_RANGES[self.limit_unit])

    def to_data(self) -> dict[str, Any]:
        """Without what has its default, unless a rule would then fill it in."""
        data = {f.name: v for f in fields(self) if (v := getattr(self, f.name)) != f.default}
        data |= {"benchmark": dict(self.benchmark)} if self.benchmark else {}
        return data | ({"limit_unit": self.limit_unit} if self.rule else {})


KEYS = tuple(field.name for field in fields(Mandate))


def preset_keys(keys: Mapping[str, Any]) -> dict[str, Any]:
    """What a portfolio's `rule` sets, where its own keys do not."""
    if keys.get("rule") is None:
        return {}
    rule = RULES[_one_of(keys["rule"], tuple(RULES), "rule")]
    preset: dict[str, Any] = {"level": rule.level, "horizon": rule.horizon}
    if rule.share is None:
        return preset
    usual = BENCHMARK if keys.get("benchmark") else NET_ASSETS
    unit = _one_of(keys.get("limit_unit", usual), UNITS, "limit_unit")
    limit = {NET_ASSETS: rule.share, BENCHMARK: rule.multiple}.get(unit)
    return preset | {"limit_unit": unit, "limit": limit}


def _one_of(value: object, choices: tuple[str, ...], key: str) -> str:
    text = value.strip().lower().replace("_", " ") if isinstance(value, str) else None
    if text not in choices:
        allowed = listed(map(repr, choices)).replace(" and ", " or ")
        raise InputError(f"The {key} cannot be {quoted(value)}. Write {allowed}.")
    return str(text)


def _weights(given: Any) -> tuple[tuple[str, float], ...]:
    if isinstance(given, str):
        given = {given: 1.0} if given.strip() else {}
    pairs = given if isinstance(given, tuple) else tuple(table(given, "the benchmark").items())
    if not all(isinstance(p, tuple) and len(p) == 2 and isinstance(p[0], str) for p in pairs):
        raise InputError("Give the benchmark as one asset, or as assets with their weights.")
    if len(pairs) > _MOST_IN_BENCHMARK:
        raise InputError(f"A benchmark may hold {_MOST_IN_BENCHMARK} assets. Use an index.")
    weights = tuple(
        (name.removeprefix("sample:"), finite(weight, f"The weight of {quoted(name)}", -10, 10))
        for name, weight in pairs
    )
    # A benchmark that is too large would loosen the limit.
    if weights and abs((total := sum(weight for _, weight in weights)) - 1) > 0.005:
        raise InputError(
            f"The benchmark's weights add up to {total:g}. Make them add up to 1, with cash for "
            "any rest."
        )
    return weights
