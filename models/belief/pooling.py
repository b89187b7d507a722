"""As released. The code is in `models.failure.pooling`."""

from models.failure.pooling import pooled_shape_ranges  # noqa: F401
from models.failure.pooling import pooled_shape_ranges as borrowed_shapes  # noqa: F401
