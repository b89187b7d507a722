"""Named pieces of evidence for what a column or a table is. Each gives a degree from 0 to 1."""
