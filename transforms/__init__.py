"""Frame in, frame out: read exports, derive lifetimes, turn model outputs into table rows."""
