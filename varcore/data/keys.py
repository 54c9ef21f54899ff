"""Long tables: the columns that say whose price each row holds."""

import numpy as np
import pandas as pd

from varcore.arrays import Ints
from varcore.data.tables.cells import spread
from varcore.data.tables.labels import read_label
from varcore.data.tables.numerals import is_number
from varcore.data.tables.timeline import are_clock_numbers
from varcore.data.tables.typed import Table, find_label


def asset_keys(table: Table) -> tuple[str, ...]:
    """Those labelled as symbols or, where dates repeat, whichever make the rows distinct."""
    if table.options.asset_column == "":
        return ()
    if table.options.asset_column is not None:
        return (find_label(table.labels, table.options.asset_column, "asset_column"),)
    if table.dates is None:
        return ()
    meanings = {
        label: read_label(label)
        for label, kind in table.kinds.items()
        if kind != "empty" and label not in table.time_labels
    }
    wordy = [label for label in meanings if table.kinds[label] != "number"][:12]
    named = [
        label
        for word in ("symbol", "name")
        for label, meaning in meanings.items()
        if meaning.says(word) and not meaning.field and (label in wordy or not meaning.name)
    ][:6]
    stamps, distinct = pd.factorize(table.dates)
    if len(distinct) > 0.9 * len(stamps):
        for label in (label for label in named if label in wordy):
            codes, names = asset_codes(table, (label,))
            count, turns = len(names), int((codes[1:] != codes[:-1]).sum())
            # Assets do not take turns by the day; a flag or a weekday does.
            if turns > 3 * count and table.dates.normalize().is_unique:
                continue
            if count == 1 or (not meanings[label].name and 2 * count <= len(stamps)):
                return (label,)
        return ()
    coded = [label for label in list(meanings)[:12] if _holds_codes(table, label)]
    singles = list(dict.fromkeys(named + wordy + coded))
    tried = [(label,) for label in singles] + [(singles[0], label) for label in singles[1:]]
    # A maturity may tell bonds apart, but it names them only together with their kind.
    nearly = []  # these would do, but for some repeated rows
    for keys in sorted(tried, key=lambda keys: table.kinds[keys[0]] == "date"):
        codes, names = asset_codes(table, keys)
        unique = len(pd.unique(codes * len(distinct) + stamps))
        if unique > 0.98 * len(stamps) and (keys[0] in named or 2 * len(names) <= len(stamps)):
            return keys
        if unique > max(0.7 * len(stamps), 1.5 * len(distinct)) and 2 * len(names) <= len(stamps):
            nearly.append(keys)
    return tuple(named[:1]) or next(iter(nearly), ())


def _holds_codes(table: Table, label: str) -> bool:
    """Whole numbers under a label, as Asian tickers are. Times of day would split one asset."""
    if table.kinds[label] != "number" or read_label(label).dates:
        return False
    # Among names, 7203 is one too; and USD1 is no sum of money.
    texts = table.columns[label].sample(table.rows, 200)
    if 20 * sum(any(map(str.isalpha, text)) for text in texts) > len(texts) > 2 * len(set(texts)):
        return not read_label(label).field or not all(map(is_number, texts))
    if not table.header.row:
        return False
    values = table.columns[label].values(".", spread(table.rows, 500))
    return bool((values % 1 == 0).all()) and values.min() > 100 and not are_clock_numbers(values)


def asset_codes(table: Table, keys: tuple[str, ...]) -> tuple[Ints, list[str]]:
    """For each row, the place of its asset among the names."""
    texts = [table.columns[key].take(table.rows).as_text().to_pandas() for key in keys]
    if (texts[0] == "").mean() > 0.5:  # merged cells: each name is written once
        texts[0] = texts[0].mask(texts[0] == "").ffill().fillna("")
    codes, names = pd.factorize(texts[0] if len(keys) == 1 else texts[0] + " " + texts[1])
    return codes.astype(np.int64), list(names)
