"""A backtest on estimated history, in stages: each sees it as it could have been estimated then."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from varcore.arrays import Floats
from varcore.forecasting.subject import Windows
from varcore.methods.base import OK, Prediction
from varcore.methods.distributions import Predictive
from varcore.notes import Note, as_notes
from varcore.parallel import Progress, part_of
from varcore.portfolio.market.timeline import Timeline

# From the row of the estimates, the origins of one stage and their progress.
Stage = Callable[[int, slice, Progress], Prediction]


def in_stages(timeline: Timeline, windows: Windows, stage: Stage, progress: Progress) -> Prediction:
    count, starts, ends = len(windows.ends), windows.starts.tolist(), windows.ends.tolist()
    if not timeline.is_estimated or count == 1:
        return stage(timeline.review(ends[-1]), slice(0, count), progress)
    runs = [list(run) for _, run in groupby(range(count), lambda at: timeline.review(ends[at]))]
    cuts = []
    for _, alike in groupby(runs, lambda run: timeline.basis(starts[run[0]], ends[run[0]])):
        merged = list(alike)
        cuts.append(slice(merged[0][0], merged[-1][-1] + 1))
    parts = [
        stage(
            timeline.review(ends[rows.start]),
            rows,
            part_of(progress, rows.start / count, rows.stop / count),
        )
        for rows in cuts
    ]
    if len(parts) == 1:
        return parts[0]
    status = [
        np.full(rows.stop - rows.start, OK) if part.status is None else part.status
        for part, rows in zip(parts, cuts, strict=True)
    ]
    joined = _Joined([part.distribution for part in parts], cuts)
    return Prediction(joined, np.concatenate(status), _merged(parts))


def _merged(parts: Sequence[Prediction]) -> tuple[Note, ...]:
    """A note that all stages share stands as it is. Of the others, one speaks for its kind."""
    counts = Counter(note for part in parts for note in as_notes(part.notes, "method"))
    kinds: dict[tuple[str, str], list[Note]] = {}
    for note in (note for note, count in counts.items() if count < len(parts)):
        kinds.setdefault((note.kind, note.severity), []).append(note)
    merged = [note for note, count in counts.items() if count == len(parts)]
    for notes in kinds.values():
        stages = min(len(parts), sum(counts[note] for note in notes))
        merged.append(
            notes[-1].about(f"In {stages:,} of the backtest's {len(parts):,} stages, for example")
        )
    return tuple(merged)


@dataclass(frozen=True, eq=False)
class _Joined(Predictive):
    parts: Sequence[Predictive]
    cuts: Sequence[slice]

    def quantile(self, p: float) -> Floats:
        return np.concatenate([part.quantile(p) for part in self.parts])

    def shortfall(self, p: float) -> Floats:
        return np.concatenate([part.shortfall(p) for part in self.parts])

    def cdf(self, outcomes: Floats) -> Floats:
        pairs = zip(self.parts, self.cuts, strict=True)
        return np.concatenate([part.cdf(outcomes[rows]) for part, rows in pairs])
