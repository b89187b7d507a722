"""Fitted lives and trend tests, as tables."""
