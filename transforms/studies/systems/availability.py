"""A component's downtime and failure rate in the long run, and what puts them in doubt."""

import math
from collections.abc import Iterator

from models.arrays import Array
from transforms.common.wording import listing
from transforms.reliability.components.profiles import Profile


def downtime_per_hour(
    profile: Profile, interval_hours: float | Array, unknown_repair: float = math.nan
) -> Array:
    """Hours down for each hour up, planned work included where its length is known."""
    repair = unknown_repair if profile.mttr_hours is None else profile.mttr_hours
    return profile.rates(interval_hours).cost_rate([repair], profile.pm_hours or 0.0)


def failures_per_hour(profile: Profile, interval_hours: float) -> Array:
    return profile.rates(interval_hours).cost_rate([1.0], 0.0)


def without_repair_time(profiles: dict[str, Profile]) -> str | None:
    if names := [each.component for each in profiles.values() if each.mttr_hours is None]:
        return f"Availability needs mttr_hours for {listing(names)}, in the components sheet or [costs]."
    return None


def model_caveats(profiles: dict[str, Profile]) -> Iterator[str]:
    """What the life models themselves put in doubt."""
    if names := [each.component for each in profiles.values() if each.is_cut_off]:
        yield f"The wear-out of {listing(names)} is made by a cut-off at the service life, not observed."
    if names := [each.component for each in profiles.values() if each.is_wear_out_supported is False]:
        yield f"The history does not establish that {listing(names)} wear out."
