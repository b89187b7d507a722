"""From lives to one failure model for each component."""
