"""What came of the engineer's decisions."""

from warehouse.registry import Table, integer
from warehouse.tables.inputs import DECISIONS

EXCLUSIONS = Table(
    "results",
    "exclusions",
    "One row per line of the decisions sheet that takes an order or an asset out of the models.",
    (),
    (
        *(DECISIONS[name] for name in ("work_order_id", "asset_id", "component")),
        integer("matches", "The rows of orders, or the asset's components, that it takes out.").required(),
        *(DECISIONS[name] for name in ("decided_at", "decided_by", "reason", "file", "line")),
    ),
)
