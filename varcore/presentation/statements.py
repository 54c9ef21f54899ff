"""A statement as it was read, for people."""

from typing import Any

import pandas as pd

from varcore.data.wording import counted
from varcore.portfolio.statements.headings import ROLES
from varcore.portfolio.statements.listing import Listing
from varcore.presentation.formats import money

_HEADINGS = {
    "asset": "Line",
    "name": "Name",
    "symbol": "Ticker",
    "kind": "Kind",
    "quantity": "Quantity",
    "price": "Price",
    "value": "Value",
    "weight": "Weight",
    "currency": "Currency",
    "isin": "ISIN",
    "line": "Row in the file",
}
_ANSWERS: dict[str, dict[Any, str]] = {
    "decimal": {".": "The point is decimal", ",": "The comma is decimal"},
    "date_order": {"dmy": "Day first", "mdy": "Month first"},
    "short": {"none": "None is short"},
    "exchange": {"none": "They are names in my data"},
}


def lines_table(listing: Listing) -> pd.DataFrame:
    """Without the columns that say nothing."""
    table = listing.table
    labels = [name for name in table if name not in _HEADINGS]
    table = table[[*list(_HEADINGS)[:-1], *labels, "line"]]
    idle = [name for name, column in table.items() if (column.isna() | (column == "")).all()]
    idle += [name for name in ("name", "symbol", "isin") if table[name].equals(table["asset"])]
    shown = table.drop(columns=list(set(idle)))
    return shown.rename(columns={old: new for old, new in _HEADINGS.items() if new not in labels})


def total_sentence(listing: Listing) -> str:
    lines, total, stated = counted(len(listing.table), "line"), listing.total, listing.stated_total
    if total is None:
        return f"{lines}. The file gives no values that can be added up."
    read = f"{lines}, worth {money(total, listing.currency)}."
    if stated is None:
        return f"{read} The file has no total of its own: compare this with your statement."
    return f"{read} The file's own total is {money(stated, listing.currency)}."


def answer_label(option: str, choice: object) -> str:
    """A button's text for one of a question's choices."""
    if option == "roles":
        heading, _, role = str(choice).rpartition("=")
        return f"{heading}: {ROLES.get(role, role.replace('_', ' ')).lower()}"
    usual = f"{choice} is short" if option == "short" else str(choice)
    return _ANSWERS.get(option, {}).get(choice, usual)
