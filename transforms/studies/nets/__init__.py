"""Users' own Petri nets: their settings, files and result tables."""
