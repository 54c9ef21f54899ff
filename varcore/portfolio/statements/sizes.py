"""Which columns give the size: one each for the quantity, the price and the value."""

from collections.abc import Sequence
from itertools import permutations, product
from statistics import median

from varcore.data.wording import listed, quoted
from varcore.portfolio.statements.answers import Question, which_role
from varcore.portfolio.statements.currencies import currency_in
from varcore.portfolio.statements.figures import figure
from varcore.portfolio.statements.layout import Column, Layout
from varcore.portfolio.statements.line import known

_TRIPLE = ("quantity", "price", "value")
_LOCAL = r"local\w*|lokal\w*|native|original|trading|fw|fremdwahrung"
_NOTIONAL = r"notional|nocional|exposure|exposicao"
_HELD = r"held|owned|net|total|current|remaining"
_BASE = r"base|reporting|account"
_MULTIPLIERS = {0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 25, 50, 100, 200, 250, 500, 1000, 5000, 10_000}
_SURELY_MONEY = 10_000  # few hold that many shares of most things
_SAMPLE = 40


def settle(layout: Layout) -> None:
    """By the headings, and by which columns multiply out. What stays in doubt is a question."""
    for column in layout.all("size", ""):
        if column.heading.words in ("actual", "current") and column.mostly(_is_percent):
            column.role, column.rank = "weight", 2
    for column in layout.all("size"):
        column.role = _quantity_or_value(layout, column)
        column.rank = 2 if column.role == "value" else column.rank
    if not layout.is_sized:
        _guess(layout)
    spare = [column for column in layout.all("") if column.numeric][:6]
    chosen = _choose(layout, spare)
    others = [c for c in layout.all("value") if c is not chosen[2] and c.rank < 3]
    layout.account_value = next(filter(_is_converted, others), None)
    for role, best in zip(_TRIPLE, chosen, strict=True):
        for rival in layout.all(role):
            notional = role == "value" and rival.heading.says(_NOTIONAL)
            rival.role = "notional" if notional else "ignore"
        if best:
            best.role = role
    for column in layout.all("weight") if chosen[2] else ():
        if column.rank == 2 and not column.given and not _in_step(layout, column, chosen[2]):
            column.role = "ignore"  # a bare % may be the gain
    _choose_weight(layout, spare, decisive=not (chosen[0] or chosen[2]))
    if chosen[0] is None or chosen[0].rank < 2:  # only an available quantity has other parts
        for column in layout.all("part"):
            column.role = "ignore"
    for column in spare if not chosen[0] else ():
        if column.heading.says("leverage|gearing|alavancagem|hebel") and set(column.cells) != {"1"}:
            raise which_role(
                f"The amounts may be margins, to be multiplied by {quoted(column.name)}.",
                [(column.name, "multiplier"), (column.name, "ignore")],
            )
    if chosen[0] and not layout.first("multiplier"):
        _find_multiplier(layout, chosen, [column for column in spare if column not in chosen])


def check_lots(layouts: Sequence[Layout]) -> None:
    """A lot is 100,000 euros at one broker, 100 ounces of gold, or 75 of an index."""
    if any(one.all("quantity", "value", "weight", "multiplier") for one in layouts):
        return
    for layout in layouts:
        stops = any(column.heading.says("s l|t p") for column in layout.columns)
        for column in layout.all("size"):
            if column.heading.says("lots|size|volume" if stops else "lots"):
                raise which_role(
                    f"The sizes under {quoted(column.name)} are lots, and the file does not say "
                    "how large one is. Add a column Multiplier with the units in each lot, or "
                    "give quantities or values. Or is a lot one unit?",
                    [(column.name, "quantity")],
                )


def _quantity_or_value(layout: Layout, column: Column) -> str:
    """Amount and Position are a quantity in some files, and money in others."""
    heading, is_face = column.heading, column.heading.rank == 1
    money = heading.currency or column.mostly(currency_in) or column.currency_at
    valued = any(other.rank < 3 for other in layout.all("value"))
    if layout.first("quantity") and heading.says("total|size") and not layout.first("price"):
        return ""  # it may be the cost, or a contract's size
    if money and not (is_face and valued):
        return "value"
    if layout.first("quantity"):
        return "ignore" if heading.rank in (1, 3) else "value"
    if valued or (heading.rank > 0 and layout.all("price", "cost")):
        return "quantity"
    rivals = [other for other in layout.all("size") if other.rank == heading.rank == 2]
    vague = heading.rank > 1 and not heading.says("size|long|comprad[oa]|total|net|equity|fluxo")
    if len(rivals) > 1 or heading.says("lots?") or (vague and not _is_money(layout, column)):
        raise _which_size(rivals or [column])
    return "value"


def _is_money(layout: Layout, column: Column) -> bool:
    sizes = [abs(layout.number(column, row)) for row in layout.block.body[:_SAMPLE]]
    return column.mostly(currency_in) or median([*filter(known, sizes)] or [0]) >= _SURELY_MONEY


def _guess(layout: Layout) -> None:
    spare = [column for column in layout.all("") if column.numeric]
    for triple in permutations(spare[:6], 3):
        whole = [c.mostly(lambda cell: figure(cell, ".") % 1 == 0, 0.8) for c in triple[:2]]
        if whole == [True, False] and _fit(layout, triple) == 1:
            for role, column in zip(_TRIPLE, triple, strict=True):
                column.role = role
            return
    paid = [c for c in layout.all("cost") if c.heading.says(r"invest\w+|aplicado|invertido")]
    if len(spare or paid) == 1 and not (spare and layout.first("price")):
        (column,) = spare or paid
        percent = column.mostly(_is_percent)
        if percent or not spare or not column.heading.text or _is_money(layout, column):
            column.role = "weight" if percent else "value"
            return
    if candidates := spare or layout.all("cost"):
        raise _which_size(candidates)


def _choose(layout: Layout, spare: list[Column]) -> list[Column | None]:
    rivals = [layout.all(role)[:4] for role in _TRIPLE]
    rivals = [columns[:1] if columns and columns[0].given else columns for columns in rivals]
    rivals[0].sort(key=lambda column: (column.rank, not column.heading.says(_HELD)))
    rivals[2].sort(key=lambda column: (len(set(column.cells)) == 1, _locality(column)))
    if sum(map(bool, rivals)) >= 2:
        options: list[Sequence[Column | None]] = [some or spare or [None] for some in rivals]
        best = max(product(*options), key=lambda columns: _fit(layout, columns))
        if _fit(layout, best) > 0:
            return list(best)
    role, sizes = ("quantity", rivals[0]) if rivals[0] else ("value", rivals[2])
    for first, other in product(sizes[:1], sizes[1:]):
        if _are_alike(first, other) and first.cells != other.cells:
            raise which_role(
                f"{quoted(first.name)} and {quoted(other.name)} may each be the {role}.",
                [(first.name, role), (other.name, role)],
            )
    return [next(iter(columns), None) for columns in rivals]


def _choose_weight(layout: Layout, spare: list[Column], decisive: bool) -> None:
    """What is held beats what is planned. A tie is a question, where nothing else gives a size."""

    def order(column: Column) -> tuple[bool, int, bool, bool]:
        held = column.heading.says(f"{_HELD}|actual|portfolio|fund")
        return not column.given, column.rank, not held, " " in column.heading.words.strip(" %")

    if not (weights := sorted(layout.all("weight"), key=order)):
        return
    best, *others = weights
    rivals = [one for one in others if order(one) == order(best) and one.cells != best.cells]
    if best.rank == 3:
        rivals += [one for one in spare if one.mostly(_is_percent) and _is_whole(layout, one)]
    if decisive and rivals and not best.given:
        names = [column.name for column in (best, *rivals)]
        raise which_role(
            f"{listed(map(quoted, names))} may each be the weight.", product(names, ["weight"])
        )
    for column in others:
        column.role = "ignore"


def _is_percent(cell: str) -> bool:
    return "%" in cell


def _is_whole(layout: Layout, column: Column) -> bool:
    """Weights come to most of 100%, as a drift or a yield does not."""
    return sum(filter(known, (layout.number(column, row) for row in layout.block.body))) > 80


def _are_alike(one: Column, other: Column) -> bool:
    """Quantity beats Quantity on loan, but nothing tells Value 2024 from Value 2025."""
    return (
        all(
            trait(one) == trait(other)
            for trait in (_locality, lambda c: (len(c.heading.words.split()), c.heading.currency))
        )
        and one.heading.says(_HELD) == other.heading.says(_HELD)
        and len(one.heading.words.split()) > 1
    )


def _find_multiplier(layout: Layout, chosen: list[Column | None], spare: list[Column]) -> None:
    for column in spare:
        sizes = {*filter(known, (layout.number(column, row) for row in layout.block.body))}
        if all(chosen) and _fit(layout, chosen) < 1 and _fit(layout, chosen, column) == 1:
            column.role = "multiplier"
        elif (
            chosen[2] is None
            and column.at
            and {1} != sizes <= _MULTIPLIERS
            and max(sizes, default=0) > 5
        ):
            raise which_role(
                f"The column {quoted(column.name)} may say how many units each one stands for.",
                [(column.name, "multiplier"), (column.name, "ignore")],
            )


def _fit(layout: Layout, columns: Sequence[Column | None], times: Column | None = None) -> float:
    """The share of rows in which quantity times price is the value, if it is most of them."""
    if not all(columns) or len(set(columns)) < 3:
        return 0.0
    times, hits = times or layout.first("multiplier"), []
    for row in layout.block.body[:_SAMPLE]:
        quantity, price, value = (abs(layout.number(column, row)) for column in columns)
        multiplier = layout.number(times, row)
        if quantity > 0 and price > 0 and value > 0:
            ratio = value / quantity / price / (multiplier if multiplier > 0 else 1)
            hits.append(abs(ratio - 1) < 0.002 or abs(100 * ratio - 1) < 0.002)
    return sum(hits) / len(hits) if 2 * sum(hits) > len(hits) else 0.0


def _in_step(layout: Layout, weight: Column, value: Column | None) -> bool:
    rows = layout.block.body[:_SAMPLE]
    pairs = [(abs(layout.number(weight, row)), abs(layout.number(value, row))) for row in rows]
    ratios = [share / money for share, money in pairs if share > 0 and money > 0]
    near = sum(abs(ratio / median(ratios) - 1) < 0.1 for ratio in ratios)
    return 2 * near >= len(ratios)


def _locality(column: Column) -> tuple[bool, bool, int, bool]:
    """Sorts a value in the asset's own currency before one in the account's."""
    local = column.heading.says(_LOCAL)
    return column.rank > 2, not local, column.rank, _is_converted(column)


def _is_converted(column: Column) -> bool:
    heading = column.heading
    return not heading.says(_LOCAL) and (heading.says(_BASE) or bool(heading.currency))


def _which_size(columns: Sequence[Column]) -> Question:
    names = [column.name for column in columns]
    return which_role(
        f"It is not clear what the numbers under {listed(map(quoted, names))} are.",
        product(names, ("quantity", "value", "weight")),
    )
