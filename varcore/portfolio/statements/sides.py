"""Which words of a column mean short."""

from collections.abc import Iterable

from varcore.data.wording import listed, quoted
from varcore.portfolio.statements import words
from varcore.portfolio.statements.answers import Answers, Question
from varcore.portfolio.statements.blocks import Row
from varcore.portfolio.statements.layout import Column


def is_short(column: Column, row: Row, answers: Answers) -> bool:
    """A word that is not understood is a question."""
    cell = "-" if column.at in row.dashes and "+" in column.cells else row.cells[column.at]
    said = words.plain(cell) or cell
    if not cell or said in answers.short:
        return bool(cell)
    is_flag = column.heading.says("short|vendido") and not column.heading.says("long|comprado")
    if is_flag and (words.YES.fullmatch(said) or words.NO.fullmatch(said)):
        return bool(words.YES.fullmatch(said))
    if side := words.side_of(cell):
        return side < 0
    if answers.short:
        return False
    raise _which_is_short(column, dict.fromkeys(map(str, column.cells)))


def _which_is_short(column: Column, cells: Iterable[str]) -> Question:
    unknown = [cell for cell in cells if not words.side_of(cell)]
    return Question(
        f"Under {quoted(column.name)}, it is not clear whether {listed(map(quoted, unknown))} "
        "means long or short. Set `short` to the word that means short, or to 'none'.",
        "short",
        (*unknown, "none"),
    )
