"""Groups of whole asset classes. Each is one job for an executor, and no result depends on the grouping."""

from collections.abc import Mapping

# A partition of this size takes a second or two, and little memory.
MOST_COMPONENTS, MOST_ROWS = 256, 500_000


def asset_class_of(component: str) -> str:
    return component.partition("/")[0]


def partition_components(rows: Mapping[str, int]) -> list[list[str]]:
    """The components in order of name, cut between classes. `rows` measures each one's work.

    A class that is too large for one partition is cut between its components.
    """
    classes: dict[str, list[str]] = {}
    for component in rows:
        classes.setdefault(asset_class_of(component), []).append(component)
    partitions: list[list[str]] = []
    held = 0

    def has_room(components: list[str]) -> bool:
        return (
            bool(partitions)
            and len(partitions[-1]) + len(components) <= MOST_COMPONENTS
            and held + sum(rows[each] for each in components) <= MOST_ROWS
        )

    for component in sorted(rows):
        whole_class = classes.pop(asset_class_of(component), None)
        if not has_room(whole_class or [component]):
            partitions.append([])
            held = 0
        partitions[-1].append(component)
        held += rows[component]
    return partitions
