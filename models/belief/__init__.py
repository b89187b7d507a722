"""Quadrature posteriors of plain lives, for programs written against version 0.1. No run imports this.

New work belongs in `models.failure` and `models.maintenance`.
"""
