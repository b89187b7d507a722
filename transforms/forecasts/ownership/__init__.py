"""Repair or replace: the economic life of each class of asset, and a verdict on each asset."""
