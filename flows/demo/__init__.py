"""A synthetic plant with planted true lives."""
