"""`output/report.html`: one self-contained page for a maintenance manager."""
