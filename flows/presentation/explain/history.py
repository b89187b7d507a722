"""The first links of the chain: files, orders, what was left out, and lives."""

from collections.abc import Iterator

from flows.presentation.explain.dossier import Dossier
from flows.presentation.explain.words import COUNTED_ORDERS

_MOST_LINES = 8
_LATEST_FAILURES = 5

# An order that names no part belongs to the asset as a whole.
ORDERS = f"""
    with run as (from audit.runs where status = 'published' order by run_id desc limit 1),
    orders as (
        select o.*, case
            when o.status = 'cancelled' then 'cancelled'
            when o.status = 'planned' then 'only planned'
            when o.occurred_at > run.as_of then 'dated after the end of the history'
            when o.occurred_at < run.history_start then 'dated before history_start'
            when o.occurred_at < p.observed_from then 'dated before the asset was under observation'
            when o.occurred_at > p.observed_to then 'dated after the asset was retired'
            when o.work_type in ('inspection', 'other') then 'inspections or other work, which renew nothing'
            when o.work_type = 'alarm' then 'alarms, which do not end a life'
        end as exclusion
        from {COUNTED_ORDERS} o
        join core.positions p on p.asset_id = o.asset_id and p.part is not distinct from o.part, run
        where p.component = $component
    )
"""
_ASSETS = "select asset_id from core.positions where component = $component"


def _cap_lines(lines: list[str], table: str) -> Iterator[str]:
    yield from lines[:_MOST_LINES]
    if len(lines) > _MOST_LINES:
        yield f"... and {len(lines) - _MOST_LINES:,} more, in {table}."


def sources(dossier: Dossier) -> Iterator[str]:
    files = dossier.rows(
        f"{ORDERS} select file, count(*) as orders, min(occurred_at) as first, max(occurred_at) as last "
        "from orders group by file order by last desc, file"
    )
    lines = [
        f"{f['file']}: {f['orders']:,} order(s), {f['first']:%Y-%m-%d} to {f['last']:%Y-%m-%d}."
        for f in files
    ]
    yield from _cap_lines(lines, "core.work_orders") if files else ["No work order names it."]
    for table, words in (("life_data", "life data"), ("component_sheet", "the components sheet")):
        for row in dossier.rows(
            f"select file, count(*) as rows, min(line) as line from core.{table} "
            "where component = $component group by file order by file"
        ):
            yield f"{row['file']}: {row['rows']:,} row(s) of {words}, from line {row['line']}."


def exclusions(dossier: Dossier) -> Iterator[str]:
    for row in dossier.rows(
        f"{ORDERS} select exclusion, count(*) as orders, min((file, line)) as example from orders "
        "where exclusion is not null group by exclusion order by exclusion"
    ):
        file, line = row["example"]
        yield f"{row['orders']:,} order(s) are {row['exclusion']} (one is at {file} line {line})."
    [stops] = dossier.rows("select sum(orders - 1) as merged from core.stops where component = $component")
    if stops["merged"]:
        yield f"{stops['merged']:,} order(s) overlap an earlier one, and count with it as one stop."
    yield from _cap_lines(_rejections(dossier), "audit.rejected_rows")
    for row in dossier.rows(
        "select message from audit.findings where subject = $component "
        "and code in ('unknown_age', 'zero_length_life') order by code, message"
    ):
        yield row["message"]


def _rejections(dossier: Dossier) -> list[str]:
    """Lines on the component's rejected rows.

    A rejected row has no typed cells, so it is matched by the names in its text.
    """
    rows = dossier.rows(
        """
        with names as (
            select asset_id as name, part from core.positions where component = $component
            union select $component, null
        )
        select file, line, reason from audit.rejected_rows r where exists (
            from names where contains(lower(r.text), lower(coalesce(part, ''))) and case
                when contains(lower(r.text), lower(name))
                then regexp_matches(r.text, '(^|[^\\w./:-])' || regexp_escape(name) || '($|[^\\w./:-])', 'i')
            end
        ) order by file, line
        """
    )
    return [
        f"{row['file']} line {row['line']} seems to concern it, and was rejected: {row['reason']}"
        for row in rows
    ]


def lives(dossier: Dossier) -> Iterator[str]:
    base = dossier.base
    if base["exposure_hours"]:
        yield (
            f"{base['failures']:,} failure(s) and {base['replacements']:,} planned replacement(s) in "
            f"{dossier.age(base['exposure_hours'])} at risk. "
            f"{base['positions']:,} position(s) are in service."
        )
    clocks = {
        "calendar": "calendar hours",
        "meter": "what its meters count",
        "hours_per_year": "the register's running hours",
    }
    used = dossier.rows("select distinct clock from core.positions where component = $component order by 1")
    if used:
        yield f"Age is counted in {' and '.join(clocks[row['clock']] for row in used)}."
    endings = {
        "failure": "ended in failure",
        "replacement": "ended in a planned replacement",
        "retirement": "ended with the asset's retirement",
        "as_of": "are still running",
        None: "had not failed",
    }
    for row in dossier.rows(
        "select if(failed, 'failure', ended_by) as ending, sum(count) as lives, "
        "min(coalesce(age_hours, age)) as low, max(coalesce(age_hours, age)) as high "
        "from core.lifetimes where component = $component and measure = 'life' "
        "group by 1 order by ending <> 'failure', 1"
    ):
        ages = " to ".join(dict.fromkeys(dossier.age(row[end]) for end in ("low", "high")))
        yield f"{row['lives']:,} of known age {endings[row['ending']]}, at {ages}."
    for row in dossier.rows(
        "from core.lifetimes where component = $component and measure = 'life' and failed "
        f"and ended_at is not null order by ended_at desc, asset_id limit {_LATEST_FAILURES}"
    ):
        opening = f"order {row['opening_order']}" if row["opening_order"] else "installation"
        yield (
            f"Failed on {row['ended_at']:%Y-%m-%d}: {row['asset_id']} at {dossier.age(row['age_hours'])}, "
            f"from {opening} to order {row['closing_order']}."
        )


def warnings(dossier: Dossier) -> Iterator[str]:
    rows = dossier.rows(
        "select subject, message from audit.findings where severity <> 'info' "
        "and code not in ('zero_length_life', 'missing_input') "
        f"and (subject = $component or subject in ({_ASSETS})) "
        "order by subject <> $component, subject, code, message"
    )
    lines = [
        row["message"] if row["subject"] == dossier.component else f"{row['subject']}: {row['message']}"
        for row in rows
    ]
    yield from _cap_lines(lines, "audit.findings")
