"""Settings by the names that their controls have on a page."""

import re

from varcore.errors import respelled
from varcore.methods.registry import METHODS

OPTION_TITLES = {
    "sheet": "Sheet",
    "encoding": "Encoding",
    "separator": "Separator",
    "header_row": "Header row",
    "date_column": "Date column",
    "date_order": "Date order",
    "decimal": "Decimal mark",
    "asset_column": "Asset column",
    "columns": "Price columns",
    "values": "Values",
    "duration": "Duration",
    "day_count": "Day count",
    "compounding": "Compounding",
    "yields": "Yields",
    "window": "Window",
    "test_size": "Test size",
}
# How code would spell a remedy. A page has a button for it.
_IN_CODE = re.compile(r" \((`\w+=[^`]+`(, )?)+\)")


def in_words(message: object) -> str:
    """With each setting that it names spelled as its control is labelled."""

    def control(name: str, value: str | None) -> str | None:
        options = (option for method in METHODS.values() for option in method.options())
        label = OPTION_TITLES.get(name) or next((o.label for o in options if o.name == name), None)
        return label and f"“{label}{f': {value}' if value else ''}”"

    return respelled(_IN_CODE.sub("", str(message)), control)
