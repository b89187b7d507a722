"""One life model and one set of costs for each component, and the intervals that follow."""
