"""The lines that were read, added up against the file's own totals."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from varcore.arrays import Floats
from varcore.data.wording import listed, quoted
from varcore.notes import WARNING, Note
from varcore.portfolio.statements import words
from varcore.portfolio.statements.line import Entries, Line, Total, known
from varcore.portfolio.statements.symbols import is_code

_KEYS = ("value", "account", "quantity", "weight")
_NAMES = {"value": "values", "account": "values", "quantity": "quantities", "weight": "weights"}


def agree(total: float, sums: float | Floats, count: int) -> bool:
    """Each line, and the total, may have been rounded."""
    unit = 0.5 if total % 1 == 0 and abs(total) > 1000 else 0.006
    return bool(np.any(np.abs(sums - total) <= 2e-4 * abs(total) + unit * (min(count, 50) + 1)))


def without_subtotals(entries: Entries) -> Entries:
    """A group's row, such as Energy with its value, is a title and a total, and no holding."""
    lines = [entry for entry in entries if isinstance(entry, Line)]
    detailed = [line for line in lines if _is_detailed(line)]
    groups = [at for at, line in enumerate(lines) if _may_be_group(line, bool(detailed))]
    sums: dict[Line, list[Line]] = {}
    for before, at, after in zip([-1, *groups], groups, [*groups[1:], len(lines)], strict=False):
        line = lines[at]
        key = next(key for key in _KEYS if key in line.figures)
        rest = [other for other in detailed if other is not line]
        for run in (lines[at + 1 : after], lines[before + 1 : at], rest):
            if run and agree(line.figures[key], sum(o.figures.get(key, 0) for o in run), len(run)):
                sums[line] = run
                break
    # Gold may be worth as much as the shares below it by chance, but hardly every such name.
    pattern = detailed and 1 < len(sums) == len(groups) and max(map(len, sums.values())) > 1
    changed: dict[object, Entries] = {line: [] for line in _spreads(lines)}
    for line, run in sums.items():
        thinner = not known(line.quantity) and any(known(one.quantity) for one in run)
        if pattern or (detailed and thinner) or words.is_class_name(line.asset) or not line.asset:
            changed[line] = [None, Total(line.line, line.asset, line.figures, binding=False)]
            for member in run if run != detailed and line.asset else ():
                member.labels["Group"] = line.asset
    return [new for entry in entries for new in changed.get(entry, [entry])]


def is_a_sum(line: Line, above: list[Line]) -> bool:
    """Net, gross, or of one side."""
    key = next(key for key in _KEYS if key in line.figures)
    sums = np.abs([sizes.sum() for sizes in Ledger([*above]).measures(key)])
    return bool(np.isclose(sums, abs(line.figures[key]), rtol=1e-4).any())


def _spreads(lines: list[Line]) -> Iterator[Line]:
    """A strategy may have a row of its own, above the options that it is made of."""
    for at, line in enumerate(lines):
        legs = lines[at + 1 : at + 5]
        if line.symbol or line.isin or "option" not in (leg.kind for leg in legs[:2]):
            continue
        if ("/" in line.asset and line.kind == "asset") or words.STRATEGY.search(
            words.plain(line.name)
        ):
            sums = np.cumsum([leg.value for leg in legs])[1:]
            if agree(line.value, sums, len(sums)):
                yield line


def _is_detailed(line: Line) -> bool:
    coded = is_code(line.asset) and not words.is_class_name(line.asset)
    return bool(line.asset) and (coded or (known(line.quantity) and known(line.price)))


def _is_vague(line: Line) -> bool:
    return not (line.isin or known(line.quantity) or is_code(line.asset))


def _may_be_group(line: Line, among_details: bool) -> bool:
    if not line.figures or line.isin or _is_detailed(line):
        return False
    if line.kind == "cash":
        return False
    return among_details or words.is_class_name(line.asset)


class Ledger:
    """A total may cover its own section, several, the lines below it, or those of one label."""

    def __init__(self, entries: Entries) -> None:
        self.lines: list[Line] = []
        self.totals: list[tuple[int, Total]] = []
        edges = {0}
        for entry in entries:
            if isinstance(entry, Line):
                self.lines.append(entry)
                continue
            edges.add(len(self.lines))
            self.totals += [(len(self.lines), entry)] if entry else []
        self.edges = np.array(sorted(edges | {len(self.lines)}))
        self._columns: dict[str, list[Floats]] = {}

    @cached_property
    def misfits(self) -> list[tuple[int, Total]]:
        places = [-1, *(at for at, _ in self.totals)]
        return [
            (at, total)
            for (at, total), before in zip(self.totals, places, strict=False)
            if total.binding
            and not (self._adds_up(at, total) or self._is_converted(at, total, before))
        ]

    def stated(self, computed: float | None) -> float | None:
        """The file's own figure for the whole."""
        amounts = [
            t.figures.get("account", t.figures.get("value")) for _, t in self.totals if t.binding
        ]
        stated = [amount for amount in amounts if amount is not None]
        if not stated or computed is None:
            return stated[0] if len(stated) == 1 else None
        cash = sum(line.worth for line in self.lines if line.kind == "cash" and known(line.worth))
        candidates = (*stated, sum(stated), *(amount + cash for amount in (*stated, sum(stated))))
        fitting = (one for one in candidates if agree(one, computed, len(self.lines)))
        nearest = min((*stated, sum(stated)), key=lambda amount: abs(amount - computed))
        return next(fitting, nearest if self.misfits else None)

    def notes(self) -> Iterator[Note]:
        for at, total in self.misfits[:3]:
            key = self._keys(total)[0]
            start = int(self.edges[self.edges < at].max(initial=0))
            sums = self.measures(key)[0]
            own = min(
                (sums[:at].sum(), sums[start:at].sum(), sums.sum()),
                key=lambda s: abs(s - total.figures[key]),
            )
            label = quoted(total.label) if total.label else "a total"
            yield Note(
                f"Line {total.line} gives {label} as {total.figures[key]:,.2f}, and the "
                f"{_NAMES[key]} that were read add up to {own:,.2f}. A line may be missing or "
                "misread: compare the positions with the statement.",
                "total",
                WARNING,
            )
        shorts = [
            t for _, t in self.totals if words.names_shorts(t.label) and any(t.figures.values())
        ]
        if shorts and not any(size < 0 for line in self.lines for size in line.sizes):
            text = f"Line {shorts[0].line} adds up shorts, and no line was read as short."
            yield Note(f"{text} Give each a minus sign, or add a column Side.", "side", WARNING)
        if names := [quoted(line.asset) for line in self._doubtful()]:
            text = f"Held, though it may be a sum or a remark below the book: {listed(names)}."
            yield Note(f"{text} Remove what is no holding.", "total", WARNING)

    def _doubtful(self) -> list[Line]:
        """Bare names with no title under the last total; or a NET that adds up the rest."""
        end = self.totals[-1][0] if self.totals else 0
        below = [line for line in self.lines[end:] if line.kind == "asset"]
        if end and self.edges[-2] == end and all(map(_is_vague, below)):
            return below
        above, last = self.lines[:-1], self.lines[end:][-1:] if len(self.lines) > 2 else []
        bare = (one for one in last if one.figures and not known(one.quantity))
        return [one for one in bare if words.is_measure(one.asset) and is_a_sum(one, above)]

    def _keys(self, total: Total) -> list[str]:
        keys = [key for key in _KEYS if key in total.figures]
        return [key for key in keys if key in _KEYS[:2]] or keys[:1]

    def _is_converted(self, at: int, total: Total, before: int) -> bool:
        """A total of several currencies, or in another than its lines', cannot be checked."""
        start = at if before == at else int(self.edges[self.edges < at].max(initial=0))
        own, every = (
            {line.worth_currency for line in lines if line.worth_currency}
            for lines in (self.lines[start:at] or self.lines, self.lines)
        )
        other = len(total.currency) == 3 and total.currency not in own and "?" not in own
        return "account" not in total.figures and bool(every) and (len(own) > 1 or other)

    def _adds_up(self, at: int, total: Total) -> bool:
        for key in self._keys(total):
            for sizes in self.measures(key):
                running = np.concatenate([[0], sizes.cumsum()])
                spans = np.abs(running[self.edges[self.edges != at]] - running[at])
                sums = np.concatenate([spans, np.abs([running[-1], *self._by_label(sizes)])])
                if agree(abs(total.figures[key]), sums, len(self.lines)) or not total.figures[key]:
                    return True
        return False

    def measures(self, key: str) -> list[Floats]:
        """Signed, as written, gross, long and short; each with the cash and without."""
        if key not in self._columns:
            written = np.array([line.figures.get(key, np.nan) for line in self.lines])
            signs = np.array([-1 if any(s < 0 for s in line.sizes) else 1 for line in self.lines])
            if key in _KEYS[:2]:
                worth = np.nan_to_num([line.worth for line in self.lines])
                own = [np.where(np.isnan(written), worth, written), worth]
            else:
                own = [np.nan_to_num(written)]
            signed = np.abs(own[0]) * signs
            ways = [signed, *own, np.abs(signed), np.maximum(signed, 0), np.minimum(signed, 0)]
            invested = np.array([line.kind != "cash" for line in self.lines])
            self._columns[key] = [*ways, *(way * invested for way in ways), signed * ~invested]
        return self._columns[key]

    def _by_label(self, sizes: Floats) -> Sequence[float]:
        sums: dict[object, float] = defaultdict(float)
        for line, size in zip(self.lines, sizes.tolist(), strict=True):
            for group in (*line.labels.items(), line.currency, line.kind):
                sums[group] += size
        return list(sums.values())
