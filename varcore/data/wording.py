"""Small pieces of the sentences in notes and refusals."""

import itertools
import re
from collections.abc import Container, Iterable

import pandas as pd


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[object], most: int = 6) -> str:
    """`a, b and c`, or `a, b and 40 more`."""
    names = [str(item) for item in items]
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def day(label: object) -> str:
    """A date, or the row number that stands for one."""
    return label.date().isoformat() if isinstance(label, pd.Timestamp) else f"row {label}"


def quoted(text: object, most: int = 40) -> str:
    """Someone's own text, short enough for a message."""
    plain = " ".join(str(text).split())
    return repr(plain if len(plain) <= most else plain[:most] + "...")


def legible(name: str) -> str:
    """A file's name, whose bytes outside UTF-8 Python keeps as surrogates. Those are Latin-1."""
    return re.sub("[\ud800-\udfff]", lambda stray: chr(ord(stray[0]) & 0xFF), name)


def distinct_name(name: str, taken: Container[str]) -> str:
    numbered = (f"{name} ({number})" for number in itertools.count(2))
    return next(n for n in itertools.chain([name], numbered) if n not in taken)
