"""The tests that every study applies, and sentences on what their valid form changes."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from varcore.arrays import Bools
from varcore.data.prices import Prices
from varcore.data.wording import counted, listed
from varcore.forecasting.results import Backtest
from varcore.forecasting.subject import data_notes
from varcore.notes import Note
from varcore.parallel import Progress
from varcore.presentation.formats import level_text, p_value_text, percent
from varcore.studies.result import PAPER, Column, Table, whole
from varcore.validation.tests.coverage import acceptance_interval, kupiec
from varcore.validation.tests.finding import SIGNIFICANCE
from varcore.validation.tests.markov import conditional_coverage
from varcore.validation.tests.wording import about
from varcore.validation.track_record import TrackRecord
from varcore.validation.verdict import too_little_evidence

Step = TypeVar("Step")

_MOST_NAMED = 3

MODEL, LEVEL = Column("model", "Model"), Column("level", "Level", level_text)
VIOLATIONS = Column("violations", "Violations", whole)
EXPECTED = Column("expected", "Expected", about)
RANGE = Column("low", "Correct model", whole, upto="high")
KUPIEC = (
    Column("kupiec_p_textbook", "Kupiec p, textbook", p_value_text),
    Column("kupiec_p", "Kupiec p, valid", p_value_text),
)
COVERAGE = (
    Column("coverage_p_textbook", "Cond. coverage p, textbook", p_value_text),
    Column("coverage_p", "Cond. coverage p, valid", p_value_text),
)
RANGE_READING = "A correct model's count of violations lies in its range 95% of the time."


def in_turn(
    steps: Sequence[Step], titles: Sequence[str], progress: Progress
) -> Iterator[tuple[Step, Progress]]:
    """Each step with its own stretch of `progress`, reported under its title."""
    for place, (step, title) in enumerate(zip(steps, titles, strict=True)):

        def report(share: float, _: str, place: int = place, title: str = title) -> None:
            progress((place + share) / len(steps), f"{title} ({place + 1} of {len(steps)})")

        report(0.0, "")
        yield step, report


def tested(run: Backtest) -> dict[str, Any]:
    record = run.track_record
    low, high = acceptance_interval(record)
    count, joint = kupiec(record), conditional_coverage(record)
    return {
        "forecasts": record.size,
        "violations": record.count,
        "expected": record.expected,
        "low": low,
        "high": high,
        "kupiec_p_textbook": count.p_textbook,
        "kupiec_p": count.p_value,
        "coverage_p_textbook": joint.p_textbook,
        "coverage_p": joint.p_value,
    }


def with_count(violations: int, forecasts: int, level: float, horizon: int = 1) -> TrackRecord:
    """A record of which only the count is known: enough for Kupiec's test, and for no other."""
    realized = -(np.arange(forecasts) < violations).astype(float)
    return TrackRecord(realized, np.full(forecasts, 0.5), level, horizon, pd.RangeIndex(forecasts))


def published(violations: int, forecasts: int, level: float, horizon: int = 1) -> dict[str, Any]:
    """A paper's count, and Kupiec's test of it at the paper's own sample size."""
    finding = kupiec(with_count(violations, forecasts, level, horizon))
    return {
        "paper_violations": violations,
        "paper_kupiec_p_textbook": finding.p_textbook,
        "paper_kupiec_p": finding.p_value,
    }


def notes_of(runs: Sequence[tuple[str, Backtest]]) -> tuple[str, ...]:
    """Each note once, with the models that it concerns."""
    owners: dict[Note, dict[str, None]] = {}
    for title, run in runs:
        of_data = data_notes(
            run.run.subject, run.run.method, run.run.windows, run.horizon
        )  # said once, elsewhere
        for note in (note for note in run.notes if note not in of_data):
            owners.setdefault(note, {})[title] = None
    return tuple(note.about(listed(titles)) for note, titles in owners.items())


def verdict_change(
    table: Table, key: str, test: str, significance: float = SIGNIFICANCE, whose: str = "this run's"
) -> str:
    """How often `test` rejects by the columns `key`_textbook and `key`, and where they differ."""
    frame = table.frame.set_axis(table.row_names).dropna(subset=[key])
    textbook, valid = frame[f"{key}_textbook"] <= significance, frame[key] <= significance
    sentence = (
        f"Of {whose} {len(frame)} results, {test} at the {level_text(significance)} level "
        f"{rejections(textbook.to_numpy(), valid.to_numpy())}."
    )
    changed = frame.index[textbook != valid]
    if 0 < len(changed) <= _MOST_NAMED:
        return f"{sentence} The verdict changes for {listed(changed)}."
    return sentence


def rejections(textbook: Bools, valid: Bools) -> str:
    plain, exact = (verdicts.sum() or "none" for verdicts in (textbook, valid))
    if (textbook == valid).all():
        return f"rejects {plain}, with textbook and valid p-values alike"
    return f"rejects {plain} with textbook p-values, and {exact} with valid ones"


def kupiec_changes(table: Table, significance: float = SIGNIFICANCE) -> list[str]:
    """On the paper's own counts where there are any, then on this run's."""
    sides = {f"{PAPER}kupiec_p": "the paper's own", "kupiec_p": "this run's"}
    return [
        verdict_change(table, key, "Kupiec's test", significance, whose)
        for key, whose in sides.items()
        if key in table.frame
    ]


def weakness(forecasts: int, level: float, horizon: int = 1) -> list[str]:
    """A warning, if a clearly wrong model could pass at this sample size."""
    record = with_count(0, forecasts, level, horizon)
    if not too_little_evidence(record):
        return []
    low, high = acceptance_interval(record)
    sample = f"{forecasts:,} forecasts at {level_text(level)} are few"
    if horizon > 1:
        periods = counted(round(forecasts / horizon), "independent period")
        sample = f"{forecasts:,} overlapping {horizon}-day forecasts hold only about {periods}"
    return [
        f"{sample}. A correct model gives anything from {low} to {high} violations where "
        f"{about(record.expected)} are expected, so a pass is weak evidence."
    ]


def returns_table(prices: Prices, figures: tuple[int, float, float, float]) -> Table:
    """The returns beside the paper's count, deviation, maximum and minimum."""
    returns = prices.log_returns()
    ours = (len(returns), returns.std(), returns.max(), returns.min())
    columns = (
        Column("returns", "Returns", whole),
        Column("deviation", "Deviation", percent),
        Column("maximum", "Largest", percent),
        Column("minimum", "Smallest", percent),
    )
    row: dict[str, Any] = {}
    for column, mine, theirs in zip(columns, ours, figures, strict=True):
        row |= {column.key: mine, PAPER + column.key: theirs}
    return Table(
        "returns",
        "Is it the paper's data?",
        "Daily log returns. If these differ from the paper's, so will everything else.",
        pd.DataFrame([row], pd.Index(["daily log returns"], name="series")),
        (),
        columns,
    )
