"""From the rows of many files to one table of each kind."""
