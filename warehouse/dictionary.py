"""The data dictionary. `make docs` writes it to docs/reference/tables.md."""

from warehouse.registry import Table, tables_in

_INTRODUCTION = """\
# Data dictionary

Generated from the table registry by `make docs`. The same text is the comment on each table and column.

| Schema | Holds |
|---|---|
| `results` | The latest run's results |
| `bi` | The plant's star schema, and flat views for BI tools |
| `history` | The same tables for every run, with `run_id` and `as_of` in front |
| `backtest` | The latest `meantime backtest` |
| `core` | The exports, typed, and the stops and lives derived from them |
| `audit` | What was read, rejected and noticed |
| `raw` | The exports as they arrived |

Times are UTC where the export has offsets or a time zone is set, and otherwise as written.
"""


def _section(table: Table) -> str:
    key = f" Key: {', '.join(f'`{name}`' for name in table.key)}." if table.key else ""
    rows = "".join(
        f"| `{column.name}` | {column.type.name.lower()} | {column.comment} |\n" for column in table.columns
    )
    return (
        f"\n## {table.full_name}\n\n{table.grain}{key}\n\n| Column | Type | Meaning |\n|---|---|---|\n{rows}"
    )


def data_dictionary() -> str:
    schemas = ("results", "bi", "backtest", "core", "audit", "raw")
    tables = [table for schema in schemas for table in tables_in(schema)]
    return _INTRODUCTION + "".join(map(_section, tables))


if __name__ == "__main__":
    print(data_dictionary(), end="")
