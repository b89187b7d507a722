"""A file's bytes to lines: text, workbooks, JSON, Parquet and archives."""
