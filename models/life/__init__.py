"""Life distributions, and their estimation from censored and truncated data."""
