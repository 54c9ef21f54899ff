"""What an uploaded VaR series leaves unsaid: its level, and the days on which it has no VaR."""

from dataclasses import replace

import numpy as np
import pandas as pd

from varcore.data.wording import counted
from varcore.notes import WARNING, Note
from varcore.validation.tests.coverage import acceptance_interval
from varcore.validation.tests.traffic_light import BASEL_DAYS, traffic_light
from varcore.validation.track_record import TrackRecord

_USUAL_LEVELS = (0.99, 0.95, 0.975, 0.9)


def assumed_level(record: TrackRecord) -> Note:
    """A warning if the count of violations fits a usual level, and not the one assumed."""
    said = f"The file does not name the level of its VaR, so {100 * record.level:g}% was assumed."
    fitting = [] if _fits(record, record.level) else [x for x in _USUAL_LEVELS if _fits(record, x)]
    if not fitting:
        return Note(f"{said} If it is another, set `level`.", "assumed level")
    level = min(fitting, key=lambda each: abs((1 - each) * record.size - record.count))
    return Note(
        f"{said} The count, {counted(record.count, 'violation')} in {record.size:,}, fits "
        f"{100 * level:g}% instead. If that is its level, test it there (`level={level}`).",
        "assumed level",
        WARNING,
        remedy=(f"Test it at {100 * level:g}%", {"level": level}),
    )


def _fits(record: TrackRecord, level: float) -> bool:
    fewest, most = acceptance_interval(replace(record, level=level))
    return fewest <= record.count <= most


def light_if_missing(record: TrackRecord, without_var: pd.Index) -> str:
    """Basel counts a day without a VaR as an exception (MAR32.5). Nothing is said of the days
    before the first VaR, which a model needs to start."""
    missing = without_var[without_var > record.dates[0]]
    days = record.dates.union(missing)[-BASEL_DAYS:]
    if not (gaps := days.isin(missing)).any():
        return ""
    losses = (gaps | days.isin(record.dates[record.violated])).astype(float)
    strict = TrackRecord(-losses, np.full(len(days), 0.5), record.level, record.horizon, days)
    light = traffic_light(strict)
    return (
        f"Counting the {counted(int(gaps.sum()), 'day')} without a VaR as violations, as Basel "
        f"does, it would be {light.zone}: {light.violations:,} in {light.size:,}."
    )
