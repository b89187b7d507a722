"""Replacing on a reading: the cheapest rule, and whether it beats every other policy."""
