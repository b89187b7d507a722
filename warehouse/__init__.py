"""The table registry, and the DuckDB file that holds the tables."""
