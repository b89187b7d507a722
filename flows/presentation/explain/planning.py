"""What the planner's lists say of one component."""

from collections.abc import Iterator

from flows.presentation.explain.dossier import Dossier
from transforms.common.wording import about, counted, hours, position_name, rounded, share

_MOST_POSITIONS = 5


def by_cost_ratio(dossier: Dossier) -> Iterator[str]:
    if not dossier.own("results.action_list", "action = 'input_missing'"):
        return
    for row in dossier.own("results.cost_sensitivity", "interval is not null"):
        yield (
            f"If a failure costs {rounded(row['cost_ratio'])} planned changes, the best interval is "
            f"{dossier.age(row['interval_hours'])}, which saves {share(row['saving_share'])}."
        )


def lists(dossier: Dossier) -> Iterator[str]:
    [due] = dossier.rows(
        "select count(*) as jobs, count(*) filter (is_overdue) as overdue, arg_min(asset_id, rank) as first "
        "from results.due_list where component = $component"
    )
    if due["jobs"]:
        yield (
            f"The due list has {counted(due['jobs'], 'job')} for it, {due['overdue']:,} of them overdue. "
            f"{due['first']} comes first."
        )
    for row in dossier.own("results.watch_list")[:_MOST_POSITIONS]:
        yield f"On the watch list: {position_name(row['asset_id'], row['part'])}. {row['reason']}"
    for row in dossier.own("results.spares", "stock_level is not null"):
        yield (
            f"Stock {row['stock_level']:,}: a lead time of {hours(row['lead_time_hours'])} sees about "
            f"{about(row['lead_time_demand'])} failures, and {share(row['service_level'])} must find a spare."
        )
    for row in dossier.own("results.change_effects"):
        yield f"Change '{row['change']}': {row['reason']}"
