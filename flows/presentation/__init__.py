"""What people read: the terminal, the report, `explain` and the workbook."""
