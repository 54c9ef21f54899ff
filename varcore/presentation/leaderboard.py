"""A comparison in the units that people read."""

from collections.abc import Mapping

import pandas as pd

from varcore.forecasting.contest import Contest
from varcore.forecasting.leaderboard import Leaderboard
from varcore.presentation.scale import Scale
from varcore.validation.comparison.losses import quantile_loss
from varcore.validation.verdict import judge


def standings(board: Leaderboard) -> pd.DataFrame:
    """The methods that ran, best first, with mean VaR as a share.

    One asset's quantile loss is in basis points and its squared excess in squared percent; a
    portfolio's stay in money.
    """
    runs = board.contest.runs
    table = board.table.loc[list(runs)]
    shares = [Scale.of(run).loss_share(run.forecasts["var"]).mean() for run in runs.values()]
    unit = 1 if in_money(board) else 10_000
    return table.assign(
        mean_var=shares,
        quantile_loss=unit * table["quantile_loss"],
        mean_squared_excess=unit * table["mean_squared_excess"],
    ).sort_values("rank")


def contrasting(board: Leaderboard, count: int) -> list[str]:
    """The recommended method and the best of other kinds: near twins would hide each other."""
    kinds: dict[str, str] = {}
    for name in (board.recommended, *standings(board).index):
        kinds.setdefault(board.contest.runs[name].run.method.name, name)
    return list(kinds.values())[:count]


def in_money(board: Leaderboard) -> bool:
    return board.contest.runs[board.recommended].run.gross_exposure is not None


def spreadsheet_text(board: Leaderboard) -> str:
    """The table as CSV. A method string that did not parse is any text, so it is quoted."""
    runs = board.contest.runs
    table = board.table.rename(index=lambda name: name.strip() if name in runs else repr(name))
    return table.to_csv(lineterminator="\n")


def grid_cells(contests: Mapping[str, Contest]) -> pd.DataFrame:
    """A row per method and setting. `note` is the verdict, or why the method could not run."""
    cells = []
    for setting, contest in contests.items():
        records = {name: run.track_record for name, run in contest.runs.items()}
        losses = {name: quantile_loss(record).mean() for name, record in records.items()}
        for name, entry in contest.entries.items():
            cell: dict[str, object] = {"method": name, "setting": setting, "note": entry}
            if name in records:
                record, verdict = records[name], judge(records[name])
                cell |= {
                    "violations": record.count,
                    "expected": record.expected,
                    "holds": verdict.holds,
                    "lowest_loss": losses[name] == min(losses.values()),
                    "note": verdict.label,
                }
            cells.append(cell)
    columns = ["method", "setting", "violations", "expected", "holds", "lowest_loss", "note"]
    return pd.DataFrame(cells, columns=columns)
