"""Forecasts as of past dates, scored against what followed."""
