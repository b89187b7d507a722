"""Lines to records: the header, the columns, groups and orders on several rows."""
