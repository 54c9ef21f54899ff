"""Which words of a column, and which titles, mean short."""

from collections.abc import Iterable, Sequence

from varcore.data.wording import listed, quoted
from varcore.portfolio.statements import words
from varcore.portfolio.statements.answers import Answers, Question
from varcore.portfolio.statements.blocks import Row
from varcore.portfolio.statements.layout import Column


class TitledSide:
    """Short holds over the parts of its section, such as sectors, until its total or a Long."""

    def __init__(self, above: Sequence[str]) -> None:
        self._own = "".join(above[:1])  # the nearest title
        self._outer = any(map(words.names_shorts, above))

    @property
    def short(self) -> bool:
        return self._outer or words.says_short(self._own)

    @property
    def inherited(self) -> bool:
        return self._outer and not words.says_short(self._own)

    def open(self, title: str, right_under_another: bool) -> None:
        self._outer |= right_under_another and words.names_shorts(self._own)
        self._outer &= not {"long", "longs"} & set(words.plain(title).split())
        self._own = title

    def close(self, total: str) -> None:
        if words.says_short(total):
            self._own, self._outer = "", False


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
