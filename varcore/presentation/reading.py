"""How a file was read, in words."""

from typing import Any

import pandas as pd

from varcore.data.files import Reading
from varcore.data.options import CHOICES
from varcore.data.wording import counted, listed


def spelled(option: str, value: Any) -> str:
    if option == "header_row":
        return f"Row {value}" if value else "No header"
    if option == "asset_column" and not value:
        return "None: one asset"
    if isinstance(value, tuple):
        return listed(value, 4)
    return CHOICES.get(option, {}).get(value, str(value))


def reading_sentence(reading: Reading) -> str:
    said = {option: spelled(option, value) for option, value in reading.guesses.items()}
    header = reading.guesses["header_row"]
    parts = [counted(reading.rows, "row") + (f" under row {header}" if header else ", no header")]
    if "separator" in said:
        parts.append(f"{said['encoding']} text split by {said['separator'].lower().rstrip('s')}s")
    if "date_column" in said:
        order = f", {said['date_order'].lower()}" if "date_order" in said else ""
        parts.append(f"dates from {said['date_column']}{order}")
    if "asset_column" in said:
        parts.append(f"assets from {said['asset_column']}")
    parts.append(f"{said['values'].lower()} from {said['columns']}")
    if "separator" in said:
        parts.append(said["decimal"].lower())
    return "; ".join(parts) + "."


def preview_table(reading: Reading) -> pd.DataFrame:
    """The first rows as written, under what each column was taken for."""
    preview = reading.preview.rename(index=lambda row: f"Row {row}")
    roles = [reading.roles.get(label, "not used") for label in preview.columns]
    return pd.concat([pd.DataFrame([roles], ["Read as"], preview.columns), preview])
