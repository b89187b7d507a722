"""The PM schedule: its lines, the orders and positions that they belong to, and their review."""
