"""The columns of one asset, and how to tell them apart by their values alone."""

from dataclasses import dataclass, field, replace

import numpy as np

from varcore.arrays import Floats

_MOST_BAR_COLUMNS = 16  # a wider table is one of assets, whatever four of them do


@dataclass(frozen=True)
class AssetColumns:
    name: str | None  # None where the table does not say
    close: str
    ranges: dict[str, str] = field(default_factory=dict)  # by field
    unadjusted: str | None = None  # the close that the ranges go with, if `close` is adjusted
    passed_over: str | None = None  # an adjusted close that proved unusable
    unlabelled: bool = False  # the roles come from the values

    def roles(self) -> dict[str, str]:
        roles = {label: name for name, label in self.ranges.items()}
        if self.unadjusted:
            return {**roles, self.unadjusted: "close", self.close: "adjusted close"}
        return {**roles, self.close: "close"}


def by_content(
    labels: tuple[str, ...], values: dict[str, Floats], labelled: bool
) -> list[AssetColumns] | None:
    """Bars and bid-ask pairs whose labels are absent or in an unknown language."""
    if len(labels) == 2 and not labelled:
        bid, ask = _positive_rows(labels, values).T
        is_pair = len(bid) > 1 and (ask >= bid).all() and np.median(ask / bid) < 1.02
        return [AssetColumns(None, labels[1], unlabelled=True)] if is_pair else None
    if labelled and len(values[labels[0]]) < 10:
        return None  # so few rows of several assets may pass for bars by chance

    def is_flat(bars: AssetColumns) -> bool:
        return np.array_equal(values[bars.close], values[bars.ranges["open"]], True)

    starts = range(len(labels) - 3) if len(labels) <= _MOST_BAR_COLUMNS else ()
    found = (as_bars(labels[start : start + 4], values) for start in starts)
    # Four columns whose open equals their close serve only if no others do.
    if (bars := min(filter(None, found), key=is_flat, default=None)) is None:
        return None
    for label in labels:
        if label not in bars.roles() and _is_adjusted(label, bars.close, values):
            return [replace(bars, close=label, unadjusted=bars.close)]
    return [bars]


def _is_adjusted(label: str, close: str, values: dict[str, Floats]) -> bool:
    """An adjusted close is the close times a factor that seldom moves, and ends at or below one."""
    adjusted, raw = np.log(_positive_rows((label, close), values)).T
    if len(raw) < 10:
        return False
    factor = adjusted - raw
    steady = moves_with(values[label], values[close])
    return bool(steady and np.log(0.3) < factor[-1] < 1e-3 and np.ptp(factor) > 1e-3)


def moves_with(values: Floats, close: Floats) -> bool:
    both = (values > 0) & (close > 0)
    steps = np.diff(np.log([values[both] / close[both], close[both]]))
    factor, moves = np.abs(steps)
    return len(moves) > 1 and bool(np.quantile(factor, 0.8) < 0.1 * np.median(moves))


def _positive_rows(labels: tuple[str, ...], values: dict[str, Floats]) -> Floats:
    block = np.column_stack([values[label] for label in labels])
    return block[(block > 0).all(axis=1)]


def as_bars(labels: tuple[str, ...], values: dict[str, Floats]) -> AssetColumns | None:
    block = _positive_rows(labels, values)
    if len(block) < 2 or np.median(block.max(axis=1) / block.min(axis=1)) > 1.5:
        return None
    tops = (block == block.max(axis=1, keepdims=True)).mean(axis=0)
    bottoms = (block == block.min(axis=1, keepdims=True)).mean(axis=0)
    high, low = int(tops.argmax()), int(bottoms.argmax())
    if high == low or min(tops[high], bottoms[low]) < 0.95:
        return None
    first, second = (place for place in range(4) if place not in (high, low))
    # Open and close keep changing places; two assets, or two yields, seldom do.
    above = block[:, first] > block[:, second]
    if (above[1:] != above[:-1]).mean() < 0.2 and (block[:, first] != block[:, second]).any():
        return None

    # A bar spans a few of its own moves; assets that merely lie in order are further apart.
    logs = np.log(block)
    if (logs[:, high] - logs[:, low]).mean() > 6 * np.abs(np.diff(logs[:, second])).mean():
        return None

    def overnight(opens: int, close: int) -> float:
        return float(np.abs(np.log(block[1:, opens] / block[:-1, close])).mean())

    if overnight(second, first) < 0.8 * overnight(first, second):
        first, second = second, first
    ranges = {"open": labels[first], "high": labels[high], "low": labels[low]}
    return AssetColumns(None, labels[second], ranges, unlabelled=True)
