"""A batch's results for people."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from varcore.batches.jobs import DONE, by_differences
from varcore.cases.case import Case
from varcore.data.prices import Prices
from varcore.data.wording import counted
from varcore.portfolio.portfolio import Portfolio
from varcore.presentation.formats import MISSING, money, p_value_text, percent
from varcore.presentation.scale import Scale
from varcore.validation.tests.wording import about


def summary_sentence(table: pd.DataFrame) -> str:
    failed, resumed = int((table["status"] != DONE).sum()), table.attrs["resumed"]
    return (
        f"{counted(len(table) - failed, 'job')} done"
        + (f", {resumed:,} taken from the journal" if resumed else "")
        + (f"; {failed:,} failed, with the reason in each row." if failed else ".")
    )


def text_table(
    table: pd.DataFrame, subjects: Mapping[str, Prices | Portfolio], case: Case
) -> pd.DataFrame:
    rows = [_cells(row, subjects[row.asset], case) for row in table.itertuples()]
    shown = pd.DataFrame(rows).fillna(MISSING).set_index("Asset")
    notes = shown.pop("Note")
    return shown.assign(Note=notes.to_numpy()) if notes.any() else shown


def _cells(row: Any, subject: Prices | Portfolio, case: Case) -> dict[str, object]:
    def loss(value: float) -> str:
        if isinstance(subject, Portfolio) or by_differences(subject, case):
            return money(value)
        return percent(Scale(case.position, None).loss_share(value).item())

    cells = {"Asset": row.asset, "Method": row.method, "Horizon": row.horizon, "Note": row.note}
    if row.status != DONE:
        return cells
    return cells | {
        "Next VaR": loss(row.var),
        "Next ES": loss(row.es),
        "Violations": f"{row.violations:,} / {about(row.expected)}",
        "Verdict": row.verdict,
        "p-value": p_value_text(row.p_value),
        "Light": row.zone,
    }
