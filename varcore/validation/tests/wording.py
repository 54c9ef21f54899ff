"""Phrases that the readings share."""

from varcore.data.wording import counted
from varcore.validation.track_record import TrackRecord


def about(expected: float) -> str:
    """An expected count, with decimals only while they matter."""
    return f"{expected:,.0f}" if expected >= 100 else f"{expected:.{3 if expected >= 1 else 2}g}"


def tally(record: TrackRecord) -> str:
    return f"{counted(record.count, 'violation')} against {about(record.expected)} expected"


def too_few_violations(record: TrackRecord, least: int) -> str:
    return (
        f"Needs at least {counted(least, 'violation')}; this sample has {record.count or 'none'}."
    )


def too_few_forecasts(record: TrackRecord, least: int) -> str:
    return f"Needs at least {least:,} forecasts; this sample has {record.size:,}."
