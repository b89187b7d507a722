"""One failure model for each component, built once from its history, its sheet row and its fits."""
