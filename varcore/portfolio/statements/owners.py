"""A file may list several accounts, which add up, or several funds, which are each a book."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from varcore.data.wording import listed, quoted
from varcore.notes import WARNING, Note
from varcore.portfolio.statements.layout import Column, Layout
from varcore.portfolio.statements.line import Line, known

_FUND = r"^(fund|etf|scheme|fonds|parent|composite)( (ticker|symbol|name|code|id))?$"
_FUND += r"|^account ticker$|^cnpj (do )?fundo"
_ACCOUNT = r"^(acc(oun)?t|portfolio|carteira|conta|depot)( ?(name|number|no|id|code|nummer))?$"
_OF_A_FUND = r"net assets|(of|to) (nav|aum|funds?)"

Groups = Mapping[str, Sequence[Line]]


def notes_on(found: Mapping[Layout, Sequence[Line]]) -> Iterator[Note]:
    """One note at most. `found` has each table's lines."""
    by_weight = not any(layout.first("quantity", "value") for layout in found)
    apart = by_weight or any(c.heading.says(_OF_A_FUND) for one in found for c in one.columns)
    splits, notes = list(_by_column(found)), []
    meant = any(column.given and column.role == "label" for column, _ in splits)
    for column, groups in splits:
        fund, whole = column.heading.says(_FUND), _are_whole(groups)
        if not meant and ((whole and (apart or fund)) or (fund and _overlap(groups))):
            remedy = f"To measure them together, set `roles` to {f'{column.name}=label'!r}."
            yield _warning(groups, f"Keep only the rows of one. {remedy}")
            return
        if fund or column.heading.says(_ACCOUNT):
            notes.append(
                f"The lines of {_named(groups)}, under {quoted(column.name)}, make one book."
            )
    tables = {layout.block.sheet or layout.block.place: lines for layout, lines in found.items()}
    if len(tables) == len(found) > 1 and apart and _are_whole(tables):
        sheets = all(layout.block.sheet for layout in found)
        yield _warning(tables, "Set `sheet` to one of them." if sheets else "Keep only one table.")
    else:
        yield from (Note(text, "reading") for text in notes[:1])


def _by_column(found: Mapping[Layout, Sequence[Line]]) -> Iterator[tuple[Column, Groups]]:
    """Each column that may name whose lines they are, with the lines by its cells."""
    columns: dict[str, Column] = {}
    groups: dict[str, dict[str, list[Line]]] = defaultdict(lambda: defaultdict(list))
    for layout, lines in found.items():
        rows = {row.line: row for row in layout.block.body}
        for column in layout.columns:
            if column.heading.says(f"{_FUND}|{_ACCOUNT}") or column.role in ("", "account"):
                columns[column.name] = column
                for line in lines:
                    if line.line in rows and (owner := rows[line.line].cells[column.at]):
                        groups[column.name][str(owner)].append(line)
    for name in sorted(groups, key=lambda name: not columns[name].heading.says(_FUND)):
        # A fund's name beside its own ticker is no owner.
        several = any(len({line.asset for line in some}) > 1 for some in groups[name].values())
        if several and len(groups[name]) > 1:
            yield columns[name], groups[name]


def _are_whole(groups: Groups) -> bool:
    """Whether the weights of each come to about 100%."""
    sums = (sum(filter(known, (line.weight for line in lines))) for lines in groups.values())
    return all(total > 0.9 for total in sums)


def _overlap(groups: Groups) -> bool:
    held = Counter(asset for lines in groups.values() for asset in {line.asset for line in lines})
    return max(held.values()) > 1


def _named(groups: Groups) -> str:
    return listed(map(quoted, groups))


def _warning(groups: Groups, remedy: str) -> Note:
    text = f"The file holds {len(groups):,} portfolios, {_named(groups)}, and they were added up."
    return Note(f"{text} {remedy}", "portfolios", WARNING)
