"""Maintenance plans, from their settings to their result tables."""
