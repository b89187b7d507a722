"""Generalized stochastic Petri nets: their definition, compilation and simulation."""
