"""What each item of an order means for the lives: a failure, a renewal, both or neither."""

import polars as pl

from transforms.common.frames import category

_TYPE, _WORK = pl.col("work_type"), pl.col("work")
_IS_FAULTY = pl.col("condition").eq_missing("faulty")
_STATES_RENEWAL = _WORK.is_in(["replace", "overhaul"]).fill_null(False) & ~pl.col("is_tentative")

IS_STOP = pl.col("counted_as").is_in(["failure", "replacement"])

# A planned replacement that names no part is the whole asset's, unless its text tells of something else.
IS_WHOLE_BY_COLUMN = (
    (_TYPE == "replacement")
    & pl.col("part").is_null()
    & (pl.col("subject") != "something")
    & (_WORK.is_null() | _STATES_RENEWAL)
)


def with_events(items: pl.DataFrame) -> pl.DataFrame:
    """Adds `counted_as`, the work type for the lives, and `renews_asset`."""
    is_whole = (pl.col("subject") == "asset") & _STATES_RENEWAL & (_TYPE != "alarm")
    found_nothing = pl.col("condition").eq_missing("sound") | (_WORK.eq_missing("inspect") & ~_IS_FAULTY)
    # "Bearing failed, replaced bearing and seal" is one failure, and a seal changed while it was sound.
    is_bystander = _STATES_RENEWAL & ~_IS_FAULTY & _IS_FAULTY.any().over("row")
    is_known = pl.col("part").is_not_null() | is_whole
    counted_as = (
        pl.when((_TYPE == "failure") & found_nothing)
        .then(category("inspection"))
        .when((_TYPE == "failure") & is_bystander & is_known)
        .then(category("replacement"))
        .when(_TYPE.is_in(["inspection", "other"]) & _STATES_RENEWAL & is_known)
        .then(category("replacement"))
        .otherwise(_TYPE)
    )
    return items.with_columns(counted_as=counted_as, renews_asset=is_whole | IS_WHOLE_BY_COLUMN)


def with_stop_actions(items: pl.DataFrame) -> pl.DataFrame:
    """Adds `stop_action`, once `counted_part` and `is_grouped` are known.

    One part out of a group, or an unknown part of the asset, renews neither when it is replaced.
    """
    is_one_part = (pl.col("counted_part").is_not_null() & ~pl.col("is_grouped")) | pl.col("renews_asset")
    was_promoted = (pl.col("counted_as") == "replacement") & (_TYPE != "replacement")
    action = (
        pl.when(_STATES_RENEWAL & is_one_part)
        .then(category("replace"))
        .when(_WORK.is_in(["repair", "service"]) | pl.col("is_grouped"))
        .then(category("repair"))
    )
    return items.with_columns(
        counted_as=pl.when(was_promoted & ~is_one_part).then(category("other")).otherwise("counted_as"),
        stop_action=action,
    )
