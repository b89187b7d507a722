"""Comparisons of maintenance programs, from their settings to their result tables."""
