"""Choosing maintenance intervals under a floor on system availability."""
