"""Which method should I use? A leaderboard and a recommendation."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.data.prices import Prices
from varcore.data.wording import counted, listed
from varcore.errors import InputError
from varcore.parallel import Progress
from varcore.validation.contest import Contest, run_contest
from varcore.validation.coverage import classify
from varcore.validation.finding import NOT_COMPUTED
from varcore.validation.losses import fz0_loss, mean_squared_excess, quantile_loss
from varcore.validation.ranking import (
    FEWEST_PERIODS,
    SET_CONFIDENCE,
    confidence_set_p_values,
    diebold_mariano,
)
from varcore.validation.record import Record
from varcore.validation.subject import Subject
from varcore.validation.verdict import Verdict, judge, too_little_evidence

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
    remarks: dict[str, list[str]]
    recommended: str
    recommendation: str

    @classmethod
    def of(cls, contest: Contest, loss: str = "quantile_loss") -> Self:
        if not contest.runs:
            name, reason = next(iter(contest.failures.items()))
            raise InputError(f"No method could be run. {name}: {reason}")
        records = {name: Record.of(run) for name, run in contest.runs.items()}
        verdicts = {name: judge(record) for name, record in records.items()}
        rows: dict[str, dict[str, object]] = {
            name: {"verdict": NOT_COMPUTED, "note": reason}
            for name, reason in contest.failures.items()
        }
        losses, remarks = {}, {}
        for name, record in records.items():
            both = {"quantile_loss": quantile_loss(record), "fz0_loss": fz0_loss(record)}
            gaps = _gaps(record, both["fz0_loss"])
            remarks[name] = [*contest.notes, *contest.runs[name].notes, *gaps]
            rows[name] = _summary(record, verdicts[name]) | {"note": " ".join(remarks[name])}
            rows[name] |= {kind: one.mean() for kind, one in both.items() if one is not None}
            if (chosen := both[loss]) is not None:
                losses[name] = chosen
        if not losses:
            raise InputError("FZ0 loss needs an ES that is always a loss. Rank by quantile loss.")
        sample = next(iter(records.values()))
        standings = _standings(losses, sample)
        best, sentence = _recommend(standings, verdicts, sample, LOSSES[loss])
        for name, standing in standings.items():
            rows[name] |= standing
        defaults = {"in_mcs": False}
        table = pd.DataFrame(
            [defaults | rows[name] | {"recommended": name == best} for name in contest.entries],
            pd.Index(list(contest.entries), name="method"),
        )
        table = table.reindex(columns=list(_COLUMNS)).astype(_COLUMNS)
        return cls(contest, table, verdicts, remarks, best, sentence)


def _summary(record: Record, verdict: Verdict) -> dict[str, object]:
    return {
        "violations": record.count,
        "expected": record.expected,
        "verdict": verdict.label,
        "p_value": verdict.p_value,
        "coverage": classify(record),
        "mean_var": record.var.mean(),
        "mean_squared_excess": mean_squared_excess(record),
    }


def _testable(record: Record) -> bool:
    return record.size >= FEWEST_PERIODS * record.horizon


def _gaps(record: Record, fz0: Floats | None) -> list[str]:
    """Why a row lacks some of its figures, or why they say little."""
    reasons = {
        "With no violation there is no mean squared excess.": record.count == 0,
        "FZ0 loss needs an ES that is a loss at every origin.": fz0 is None,
        f"Testing differences in loss needs {FEWEST_PERIODS} independent periods, so no method "
        "is ruled out.": not _testable(record),
        "With so few tail losses, the tests of differences in loss favour the narrowest VaR. Rule "
        "no method out by them.": _testable(record) and too_little_evidence(record),
    }
    return [reason for reason, applies in reasons.items() if applies]


def _standings(losses: dict[str, Floats], sample: Record) -> dict[str, dict[str, object]]:
    """From the lowest mean loss to the highest."""
    names = sorted(losses, key=lambda name: losses[name].mean())
    standings: dict[str, dict[str, object]] = {
        name: {"rank": rank, "in_mcs": True} for rank, name in enumerate(names, 1)
    }
    if _testable(sample):
        table = np.column_stack([losses[name] for name in names])
        for name, kept in zip(names, confidence_set_p_values(table, sample.horizon), strict=True):
            statistic, p_value = diebold_mariano(losses[name] - table[:, 0], sample.horizon)
            standings[name] |= {
                "in_mcs": kept > round(1 - SET_CONFIDENCE, 9),
                "mcs_p_value": kept,
                "dm_statistic": statistic,
                "dm_p_value": p_value,
            }
    return standings


def _recommend(
    standings: dict[str, dict[str, object]], verdicts: dict[str, Verdict], sample: Record, loss: str
) -> tuple[str, str]:
    """The lowest loss among the methods that hold up, or among all if none does."""
    names = list(standings)
    sound = [name for name in names if verdicts[name].holds]
    best = (sound or names)[0]
    if len(names) == 1:
        state = "holds up" if sound else f"fails the backtest ({verdicts[best].label})"
        return best, f"Only {best} could be ranked, and it {state}."
    if not sound:
        return best, (
            f"No method passes the backtest; {best} has the lowest {loss}, but shows "
            f"{listed(verdicts[best].faults)}, so treat it with care."
        )
    if best == names[0]:
        claim = f"Use {best}: it passes the backtest and has the lowest {loss}"
    elif len(sound) == 1:
        claim = f"Use {best}: it alone passes the backtest"
    else:
        claim = f"Use {best}: it has the lowest {loss} of the {len(sound)} that pass the backtest"
    close = [name for name in names if standings[name]["in_mcs"] and name != best]
    rivals = [name for name in close if name in sound]
    if not _testable(sample) or too_little_evidence(sample):
        doubt = "though with so few independent tail losses the data cannot separate the methods"
    elif not standings[best]["in_mcs"]:
        doubt = f"though {names[0]}, which fails it, has a clearly lower loss"
    elif rivals:
        others = listed(rivals) if len(rivals) <= 2 else f"{len(rivals)} others that pass too"
        doubt = f"though the data cannot separate it from {others}"
    elif close:
        doubt = (
            f"though by loss alone the data cannot separate it from "
            f"{counted(len(close), 'failing method')}"
        )
    else:
        doubt = "and its lead over every other method is more than chance"
    return best, f"{claim}, {doubt}."
