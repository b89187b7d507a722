"""What was read from the orders' descriptions, and what was not."""

from collections.abc import Iterator

from flows.presentation.report.blocks import Beside, Block, Card, grid, number, words
from flows.presentation.report.reader import Excerpt, Reader
from transforms.common.wording import counted, plain, share, whole
from warehouse.tables.labels import LABEL_ACCURACY, ORDER_LABELS

_MOST_PARTS, _MOST_TEXTS = 20, 12
_ORDERS = "count(distinct (file, line, asset_id, occurred_at))"


def blocks(reader: Reader) -> Iterator[Block]:
    [read] = reader.query(
        f"select {_ORDERS} as orders, {_ORDERS} filter (is_understood) as part, "
        f"{_ORDERS} filter (action is not null) as action, "
        f"{_ORDERS} filter (failure_mode is not null) as failure_mode from core.order_labels"
    )
    if not read["orders"]:
        return
    of_all = f"Of {counted(read['orders'], 'order')}."
    tiles = {"part": "Part read", "action": "Work read", "failure_mode": "Failure mode read"}
    yield Beside(
        [Card(label, share(read[name] / read["orders"]), of_all) for name, label in tiles.items()], "tiles"
    )
    yield from _parts_found(reader)
    yield from _not_read(reader)
    yield from grid(
        "How well your labels carry over",
        reader.top(LABEL_ACCURACY, len(tiles) + 1),
        words("Field", "field", plain),
        number("Labels", "labels", whole),
        number("Right, cross-validated", "accuracy", share),
        number("Right by the vocabulary alone", "vocabulary_accuracy", share),
        intro="Each label is read again by a model that was not shown it.",
    )


def _parts_found(reader: Reader) -> Iterator[Block]:
    rows = reader.query(
        """
        with texts as (
            select component, description, count(*) filter (counted_as = 'failure') as failures,
                count(*) filter (counted_as = 'replacement') as replacements,
                count(*) filter (counted_as = 'failure' and action = 'replace') as replaced
            from core.order_labels l
            join core.positions p on p.asset_id = l.asset_id and p.part = l.counted_part
            group by all
        )
        select component, sum(failures) as failures, sum(replaced) as replaced,
            sum(replacements) as replacements, arg_max(description, (failures, description)) as example,
            count(*) over () as matches
        from texts group by component order by 2 desc, 1 limit ?
        """,
        _MOST_PARTS,
    )
    yield from grid(
        "Parts found",
        Excerpt.from_counted_rows(rows, ORDER_LABELS),
        words("Component", "component"),
        number("Failure orders", "failures", whole),
        number("Of those, replaced", "replaced", whole),
        number("Planned replacements", "replacements", whole),
        words("For example", "example"),
    )


def _not_read(reader: Reader) -> Iterator[Block]:
    rows = reader.query(
        f"""
        select min(description) as text, {_ORDERS} as orders, count(*) over () as matches
        from core.order_labels where not is_understood
        group by lower(description) order by orders desc, text limit ?
        """,
        _MOST_TEXTS,
    )
    yield from grid(
        "The commonest text in which no part was read",
        Excerpt.from_counted_rows(
            [row | {"text": row["text"] or "(no description)"} for row in rows], ORDER_LABELS
        ),
        words("Description", "text"),
        number("Orders", "orders", whole),
        intro="These orders stay with the asset as a whole. To teach Meantime your wording, correct the "
        "sheet that the command meantime labels writes.",
    )
