"""The words behind a component's lives, where its orders were read from their descriptions."""

from collections.abc import Iterator

from flows.presentation.explain.dossier import Dossier
from transforms.common.wording import hours

_MOST_NAMES, _MOST_LIVES, _LONGEST_QUOTE = 8, 20, 120

# The work orders as the lives count them: one row for each position that an order's description names.
COUNTED_ORDERS = """(
    select o.* replace (
        if(l.line is null, o.part, l.counted_part) as part, coalesce(l.counted_as, o.work_type) as work_type
    )
    from core.work_orders o left join (
        select distinct file, line, asset_id, occurred_at, counted_part, counted_as from core.order_labels
    ) l using (file, line, asset_id, occurred_at)
)"""

_LATEST_LIVES = f"""
    with latest as (
        select *, count(*) over () as lives from core.lifetimes
        where component = $component and measure = 'life' and closing_order is not null
            and ended_by is not null
        order by ended_at desc, asset_id, part limit {_MOST_LIVES}
    ), words as (
        select asset_id, coalesce(work_order_id, file || ':' || line) as name, min(description) as words
        from core.work_orders where asset_id in (select asset_id from latest) group by all
    )
    select l.*, opening.words as opening_words, closing.words as closing_words from latest l
    left join words opening on opening.asset_id = l.asset_id and opening.name = l.opening_order
    left join words closing on closing.asset_id = l.asset_id and closing.name = l.closing_order
    order by l.ended_at desc, l.asset_id, l.part
"""

_BASES = {
    "column": "a column",
    "label": "your label",
    "learned": "your labels' example",
    "vocabulary": "the vocabulary",
}


def _quote_description(description: str | None) -> str:
    text = " ".join((description or "").split())
    return f'"{text[:_LONGEST_QUOTE]}{"…" * (len(text) > _LONGEST_QUOTE)}"' if text else "no description"


def words_behind_lives(dossier: Dossier) -> Iterator[str]:
    names = dossier.rows(
        """
        select l.part, l.part_basis, count(*) as orders, count(*) over () as names from core.order_labels l
        join core.positions p on p.asset_id = l.asset_id and p.part is not distinct from l.counted_part
        where p.component = $component and l.counted_as in ('failure', 'replacement')
        group by 1, 2 order by 3 desc, 1, 2
        """
    )
    if not names:
        return
    for row in names[:_MOST_NAMES]:
        read = f"read as '{row['part']}', by {_BASES[row['part_basis']]}" if row["part"] else "name no part"
        yield f"{row['orders']:,} order(s) {'are ' * bool(row['part'])}{read}."
    if len(names) > _MOST_NAMES:
        yield f"... and {len(names) - _MOST_NAMES:,} rarer name(s), in core.order_labels."
    lives = dossier.rows(_LATEST_LIVES)
    for life in lives:
        place = f"{life['asset_id']}, {life['part']}" if life["part"] else life["asset_id"]
        began = (
            f"after {_quote_description(life['opening_words'])}"
            if life["opening_order"]
            else "since installation"
        )
        yield (
            f"{life['ended_at']:%Y-%m-%d} {place}: {life['ended_by']} at {hours(life['age_hours'])} {began}. "
            f"Order {life['closing_order']}: {_quote_description(life['closing_words'])}."
        )
    if lives and lives[0]["lives"] > len(lives):
        yield f"... and {lives[0]['lives'] - len(lives):,} more, whose orders are in core.order_labels."
