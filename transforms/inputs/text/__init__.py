"""Reading the part, its location, the work and the failure mode from an order's description."""
