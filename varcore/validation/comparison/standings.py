"""Track records ranked by a loss, and the one to recommend."""

from collections.abc import Callable

import numpy as np

from varcore.arrays import Floats
from varcore.data.wording import counted, listed
from varcore.validation.comparison.significance import (
    FEWEST_PERIODS,
    SET_CONFIDENCE,
    confidence_set_p_values,
    diebold_mariano,
)
from varcore.validation.track_record import TrackRecord
from varcore.validation.verdict import Verdict, too_little_evidence


def _testable(record: TrackRecord) -> bool:
    return record.size >= FEWEST_PERIODS * record.horizon


def gaps(record: TrackRecord, fz0: Floats | None) -> list[str]:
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


def standings_by_loss(
    losses: dict[str, Floats], sample: TrackRecord
) -> dict[str, dict[str, object]]:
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


def recommend(
    standings: dict[str, dict[str, object]],
    verdicts: dict[str, Verdict],
    sample: TrackRecord,
    loss: str,
    called: Callable[[str], str] = str,
) -> tuple[str, str]:
    """The lowest loss among the methods that hold up, or among all if none does."""
    names = list(standings)
    sound = [name for name in names if verdicts[name].holds]
    best = (sound or names)[0]
    if len(names) == 1:
        passed = verdicts[best].label if verdicts[best].too_wide else "holds up"
        state = passed if sound else f"fails the backtest ({verdicts[best].label})"
        return best, f"Only {called(best)} could be ranked, and it {state}."
    if not sound:
        return best, (
            f"No method passes the backtest; {called(best)} has the lowest {loss}, but shows "
            f"{listed(verdicts[best].faults)}, so treat it with care."
        )
    if best == names[0]:
        claim = f"it passes the backtest and has the lowest {loss}"
    elif len(sound) == 1:
        claim = "it alone passes the backtest"
    else:
        claim = f"it has the lowest {loss} of the {len(sound)} that pass the backtest"
    close = [name for name in names if standings[name]["in_mcs"] and name != best]
    rivals = [called(name) for name in close if name in sound]
    if not _testable(sample) or too_little_evidence(sample):
        doubt = "though with so few independent tail losses the data cannot separate the methods"
    elif not standings[best]["in_mcs"]:
        doubt = f"though {called(names[0])}, which fails it, has a clearly lower loss"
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
    return best, f"Use {called(best)}: {claim}, {doubt}."
