"""Reliability maths on arrays and small frozen dataclasses."""
