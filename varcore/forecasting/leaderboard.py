"""Which method should I use? A leaderboard and a recommendation."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Self

import pandas as pd

from varcore.data.prices import Prices
from varcore.data.wording import listed
from varcore.errors import InputError
from varcore.forecasting.contest import Contest, run_contest
from varcore.forecasting.subject import Subject
from varcore.notes import Note, as_notes
from varcore.parallel import Progress
from varcore.validation.comparison.losses import fz0_loss, mean_squared_excess, quantile_loss
from varcore.validation.comparison.standings import gaps, recommend, standings_by_loss
from varcore.validation.tests.coverage import classify
from varcore.validation.tests.finding import NOT_COMPUTED
from varcore.validation.track_record import TrackRecord
from varcore.validation.verdict import Verdict, judge

LOSSES = {"quantile_loss": "quantile loss", "fz0_loss": "FZ0 loss"}
_COLUMNS = {
    "rank": "Int64",
    "violations": "Int64",
    "expected": "float64",
    "verdict": "str",
    "p_value": "float64",
    "coverage": "str",
    "mean_var": "float64",
    "quantile_loss": "float64",
    "fz0_loss": "float64",
    "mean_squared_excess": "float64",
    "in_mcs": "bool",
    "mcs_p_value": "float64",
    "dm_statistic": "float64",
    "dm_p_value": "float64",
    "recommended": "bool",
    "note": "str",
}


def compare(
    prices: Prices | Subject,
    methods: Iterable[str] | None = None,
    level: float = 0.99,
    horizon: int = 1,
    window: int | None = 1000,
    test_size: int | None = 1000,
    refit_every: int = 1,
    *,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Backtest the methods on the same origins: a row each, in the order given.

    `rank`, the model confidence set and Diebold-Mariano go by quantile loss. A method that cannot
    run has the verdict "not computed" and its reason under `note`. The recommendation is a
    sentence in `.attrs["recommendation"]`.
    """
    contest = run_contest(prices, methods, level, horizon, window, test_size, refit_every, progress)
    board = Leaderboard.of(contest)
    board.table.attrs["recommendation"] = board.recommendation
    return board.table


@dataclass(frozen=True, eq=False)
class Leaderboard:
    contest: Contest
    table: pd.DataFrame
    verdicts: dict[str, Verdict]
    remarks: dict[str, tuple[Note, ...]]
    recommended: str
    recommendation: str
    called: Callable[[str], str]  # how its sentences name a method

    @classmethod
    def of(
        cls, contest: Contest, loss: str = "quantile_loss", called: Callable[[str], str] = str
    ) -> Self:
        if not contest.runs:
            name, reason = next(iter(contest.failures.items()))
            raise InputError(f"No method could be run. {called(name)}: {reason}")
        records = {name: run.track_record for name, run in contest.runs.items()}
        verdicts = {name: judge(record) for name, record in records.items()}
        rows: dict[str, dict[str, object]] = {
            name: {"verdict": NOT_COMPUTED, "note": reason}
            for name, reason in contest.failures.items()
        }
        losses, remarks = {}, {}
        for name, record in records.items():
            both = {"quantile_loss": quantile_loss(record), "fz0_loss": fz0_loss(record)}
            missing = gaps(record, both["fz0_loss"])
            remarks[name] = as_notes(
                [*contest.notes, *contest.runs[name].notes, *missing], "ranking"
            )
            rows[name] = _summary(record, verdicts[name]) | {"note": " ".join(remarks[name])}
            rows[name] |= {kind: one.mean() for kind, one in both.items() if one is not None}
            if (chosen := both[loss]) is not None:
                losses[name] = chosen
        if not losses:
            raise InputError("FZ0 loss needs an ES that is always a loss. Rank by quantile loss.")
        sample = next(iter(records.values()))
        standings = standings_by_loss(losses, sample)
        best, sentence = recommend(standings, verdicts, sample, LOSSES[loss], called)
        for name, standing in standings.items():
            rows[name] |= standing
        defaults = {"in_mcs": False}
        table = pd.DataFrame(
            [defaults | rows[name] | {"recommended": name == best} for name in contest.entries],
            pd.Index(list(contest.entries), name="method"),
        )
        table = table.reindex(columns=list(_COLUMNS)).astype(_COLUMNS)
        return cls(contest, table, verdicts, remarks, best, sentence, called)

    @property
    def notes(self) -> tuple[Note, ...]:
        """Each once, with the methods that it concerns unless that is all of them."""
        concerned: dict[Note, list[str]] = {}
        for name, remarks in self.remarks.items():
            for remark in remarks:
                concerned.setdefault(remark, []).append(self.called(name))
        everyone = list(map(self.called, self.remarks))
        return tuple(n if by == everyone else n.about(listed(by)) for n, by in concerned.items())

    @property
    def left_out(self) -> tuple[Note, ...]:
        names: dict[str, list[str]] = {}
        for name, reason in self.contest.failures.items():
            names.setdefault(reason, []).append(self.called(name))
        return tuple(
            Note(f"{listed(who)} {'were' if who[1:] else 'was'} left out. {reason}", "left out")
            for reason, who in names.items()
        )


def _summary(record: TrackRecord, verdict: Verdict) -> dict[str, object]:
    return {
        "violations": record.count,
        "expected": record.expected,
        "verdict": verdict.label,
        "p_value": verdict.p_value,
        "coverage": classify(record),
        "mean_var": record.var.mean(),
        "mean_squared_excess": mean_squared_excess(record),
    }
