"""As released. The code is in `models.counts`."""

from models.counts import chance_of_at_most, count_bounds, count_quantiles  # noqa: F401
