"""What the simulation of users' own Petri nets gave."""

from collections.abc import Iterator

from flows.presentation.report.blocks import Block, Heading, Note, grid, words
from flows.presentation.report.reader import Reader
from flows.presentation.report.sections.crews import mean_column
from transforms.common.wording import period, uptime, whole
from warehouse.tables.nets import NET_CONDITIONS, NET_PLACES, NET_REWARDS, NETS

_MOST_NETS, _MOST_ROWS = 5, 10


def blocks(reader: Reader) -> Iterator[Block]:
    nets = reader.top(NETS, _MOST_NETS)
    yield Note(nets.omission_note("nets"))
    for net in nets.rows:
        yield Heading(net["net"])
        yield Note(
            f"Simulated {whole(net['replications'])} times over {period(net['horizon_hours'])}. "
            "Each mean has its standard error beneath."
        )
        yield from grid(
            "",
            reader.top(NET_CONDITIONS, _MOST_ROWS, net=net["net"]),
            words("Condition", "condition"),
            mean_column("Share of time it holds", "availability", uptime, is_share=True),
            mean_column("Chance it holds throughout", "reliability", uptime, is_share=True),
        )
        yield from grid(
            "",
            reader.top(NET_REWARDS, _MOST_ROWS, net=net["net"]),
            words("Reward", "reward"),
            mean_column("In all", "total"),
            mean_column("An hour", "per_hour"),
        )
        yield from grid(
            "",
            reader.top(NET_PLACES, _MOST_ROWS, net=net["net"]),
            words("Place", "place"),
            mean_column("Mean tokens", "mean_tokens"),
            mean_column("Tokens at the end", "final_tokens"),
        )
