import duckdb


class Queryable:
    """Subclasses give `rows`."""

    def column(self, query):
        return [value for (value,) in self.rows(query)]


class Computed(Queryable):
    """The frames that steps gave, under their names in the warehouse. No warehouse is written."""

    def __init__(self, tables):
        self.tables = tables

    def rows(self, query):
        from transforms.common.frames import as_text, frame_of
        from warehouse.registry import all_tables

        with duckdb.connect() as connection:
            for table in all_tables():
                if table.full_name in query and not table.query:
                    connection.register("frame", as_text(self.tables.get(table, frame_of(table))))
                    connection.execute(
                        f"create schema if not exists {table.schema}; "
                        f"create table {table.full_name} as from frame"
                    )
            return connection.execute(query).fetchall()
