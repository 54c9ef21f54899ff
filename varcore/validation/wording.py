"""Phrases that the readings share."""

import math
from collections.abc import Sequence

from varcore.validation.record import Record


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def about(expected: float) -> str:
    """An expected count, with decimals only while they matter."""
    return f"{expected:,.0f}" if expected >= 100 else f"{expected:.{3 if expected >= 1 else 2}g}"


def tally(record: Record) -> str:
    return f"{counted(record.count, 'violation')} against {about(record.expected)} expected"


def listed(words: Sequence[str]) -> str:
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"


def p_text(p_value: float) -> str:
    if math.isnan(p_value):
        return "\N{EN DASH}"
    return "< 0.001" if p_value < 0.001 else f"{p_value:.3f}"


def too_few_violations(record: Record, least: int) -> str:
    return (
        f"Needs at least {counted(least, 'violation')}; this sample has {record.count or 'none'}."
    )


def too_few_forecasts(record: Record, least: int) -> str:
    return f"Needs at least {least:,} forecasts; this sample has {record.size:,}."
