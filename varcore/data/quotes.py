"""One asset's rows as a source gives them: in any order, with holes and repeats."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from varcore.arrays import Floats
from varcore.data.wording import distinct_name


@dataclass(frozen=True, eq=False)
class Quotes:
    name: str
    stamps: np.ndarray  # datetime64[ns], or row numbers for returns without dates
    fields: dict[str, Floats]  # close, and any of open, high and low
    are_returns: bool = False  # then close holds log returns
    in_panel: bool = False  # beside other assets, so empty before its listing and on its holidays
    unreadable: dict[int, str] = field(default_factory=dict)  # by place in `stamps`
    currency: str | None = None
    title: str | None = None
    notes: tuple[str, ...] = ()
    frequency: str | None = None  # where the user has stated it
    moves: str = ""  # levels, yields or pnl, where it moves by differences
    values_stated: bool = False  # whether the user said what the values are


def spliced(every: Sequence[Quotes]) -> list[Quotes]:
    """Join the pieces of one asset, such as a file a year. Namesakes that disagree stay apart."""
    pieces: dict[str, list[Quotes]] = {}
    for quotes in every:
        if quotes.name in pieces and not _continues(pieces[quotes.name], quotes):
            quotes = replace(quotes, name=distinct_name(quotes.name, pieces))
        pieces.setdefault(quotes.name, []).append(quotes)
    return [_joined(parts) for parts in pieces.values()]


def _continues(earlier: list[Quotes], quotes: Quotes) -> bool:
    if quotes.stamps.dtype.kind != "M" or quotes.are_returns != earlier[0].are_returns:
        return False
    for part in earlier:
        if part.stamps.dtype.kind != "M":
            return False
        if part.stamps.max() < quotes.stamps.min() or part.stamps.min() > quotes.stamps.max():
            continue
        _, old, new = np.intersect1d(part.stamps, quotes.stamps, return_indices=True)
        same = np.isclose(part.fields["close"][old], quotes.fields["close"][new], equal_nan=True)
        if 2 * same.sum() <= len(same):
            return False
    return True


def _joined(parts: list[Quotes]) -> Quotes:
    if len(parts) == 1:
        return parts[0]
    names = dict.fromkeys(name for part in parts for name in part.fields)
    starts = np.cumsum([0, *(len(part.stamps) for part in parts)])
    return replace(
        parts[0],
        stamps=np.concatenate([part.stamps for part in parts]),
        fields={
            name: np.concatenate([p.fields.get(name, p.fields["close"] * np.nan) for p in parts])
            for name in names
        },
        unreadable={
            int(start) + place: text
            for start, part in zip(starts, parts, strict=False)
            for place, text in part.unreadable.items()
        },
        notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
    )
