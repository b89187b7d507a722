"""Cells to typed and validated values."""
