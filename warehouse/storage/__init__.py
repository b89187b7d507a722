"""Opening, migrating, writing and publishing the DuckDB file."""
