"""What the simulation of users' own Petri nets gives."""

from dataclasses import replace

from warehouse.registry import Column, Table, hours, integer, number, share, text


def estimated(column: Column) -> tuple[Column, Column]:
    """A simulated mean, and its standard error."""
    meaning = f"The standard error of `{column.name}`, from the simulation alone."
    return column, replace(column, name=f"{column.name}_se", meaning=meaning, at_least=0, at_most=None)


HORIZON_HOURS = hours("horizon_hours", "The calendar time that a replication covers.").required()
REPLICATIONS = integer("replications", "How many times the horizon was simulated.", at_least=2).required()
TIME_HOURS = hours("time_hours", "Time from the start.").required()

_NET = text("net", "The net's name in meantime.toml.").required()
_CONDITION = text("condition", "A named condition on the marking.").required()

NETS = Table(
    "results",
    "nets",
    "One row per net that was simulated.",
    ("net",),
    (
        _NET,
        text("file", "The file that defines it; NULL if meantime.toml does."),
        integer("places", "How many places it has.").required(),
        integer("transitions", "How many transitions it has.").required(),
        HORIZON_HOURS,
        REPLICATIONS,
    ),
)

NET_PLACES = Table(
    "results",
    "net_places",
    "One row per place of a net.",
    ("net", "place"),
    (
        _NET,
        text("place", "The place's name.").required(),
        integer("initial_tokens", "Tokens at the start.").required(),
        *estimated(number("mean_tokens", "Tokens, averaged over the horizon.", at_least=0).required()),
        *estimated(number("final_tokens", "Mean tokens at the end of the horizon.", at_least=0).required()),
    ),
)

NET_TRANSITIONS = Table(
    "results",
    "net_transitions",
    "One row per transition of a net.",
    ("net", "transition"),
    (
        _NET,
        text("transition", "The transition's name.").required(),
        text("timing", "Its delay.", "immediate", "fixed", "exponential", "weibull", "lognormal").required(),
        *estimated(number("firings_per_hour", "Its mean firing rate.", "per hour", at_least=0).required()),
        number("firings", "Its mean number of firings in the horizon.", at_least=0).required(),
    ),
)

NET_REWARDS = Table(
    "results",
    "net_rewards",
    "One row per reward of a net.",
    ("net", "reward"),
    (
        _NET,
        text("reward", "The reward's name.").required(),
        *estimated(number("total", "The mean earned in the horizon, by the hour and by firing.").required()),
        *estimated(number("per_hour", "That total over the horizon's hours.").required()),
    ),
)

NET_CONDITIONS = Table(
    "results",
    "net_conditions",
    "One row per condition of a net.",
    ("net", "condition"),
    (
        _NET,
        _CONDITION,
        *estimated(share("availability", "The mean share of the horizon in which it holds.").required()),
        *estimated(share("reliability", "The chance that it holds throughout.").required()),
    ),
)

NET_CURVES = Table(
    "results",
    "net_curves",
    "One row per condition of a net and point in time.",
    ("net", "condition", "time_hours"),
    (
        _NET,
        _CONDITION,
        TIME_HOURS,
        *estimated(share("availability", "The chance that it holds at this time.").required()),
        *estimated(share("reliability", "The chance that it has held until this time.").required()),
    ),
)
