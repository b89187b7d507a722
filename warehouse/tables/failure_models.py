"""The models that each component's history was weighed against, and how the favoured one fits."""

from dataclasses import replace

from models.failure.laws import LAWS, Parameter
from warehouse.registry import Column, Table, flag, hours, integer, number, share, text
from warehouse.tables.common import COMPONENT, MU, REASON, SCALE_HOURS, SHAPE, SIGMA, bounded

MODEL = text(
    "model",
    "The kind of failure model: a family of life such as `weibull`, or "
    f"{''.join(f'`{law.name}`, ' for law in LAWS)}`random_failures`, `minimal_repair`, "
    "`imperfect_repair` or `first_life`, alone or with `unlike_assets` or `changed_part`.",
)


def _column_of(parameter: Parameter) -> Column:
    name, unit, meaning = parameter
    return hours(name, meaning) if unit == "hours" else share(name, meaning)


FAILURE_MODELS = Table(
    "results",
    "failure_models",
    "One row per component and kind of model that its history leaves a weight of 0.1% or more.",
    ("component", "model"),
    (
        COMPONENT,
        MODEL.required(),
        share("weight", "Its posterior probability, by which it counts in the advice.").required(),
        flag("is_favoured", "Whether it is the one that studies take as the estimate.").required(),
        number("log_likelihood", "At the posterior mode, with repeat orders set aside and ages in hours."),
        integer("failures", "The failures that it was fitted to, those of unknown age included."),
        *bounded(replace(SCALE_HOURS, meaning="The scale of a new part's life: a posterior median.")),
        *bounded(SHAPE),
        *bounded(MU),
        *bounded(SIGMA),
        *(column for law in LAWS for each in law.parameters for column in bounded(_column_of(each))),
        *bounded(share("virtual_age_factor", "Kijima's q: 0 is as good as new, and 1 as bad as old.")),
        *bounded(
            hours("later_scale_hours", "The Weibull scale of the life after a patch.", is_positive=True)
        ),
        *bounded(number("later_shape", "Its shape.", above=0)),
        *bounded(
            number("frailty_variance", "The variance of positions' failure rates, whose mean is 1.", above=0)
        ),
        share("confidence", "The two-sided level of the bounds."),
        share("repeat_share", "The share of the component's failure stops that repeat an earlier one."),
        replace(REASON, meaning="For the favoured model, what it says of the component in plain words."),
    ),
    has_age_unit=True,
)

CUMULATIVE_FAILURES = Table(
    "results",
    "cumulative_failures",
    "One row per age, for each component whose repairs do not renew it or whose failures show a trend.",
    ("component", "point"),
    (
        COMPONENT,
        integer("point", "Counts the ages from the least.", at_least=1).required(),
        hours("age_hours", "Time since the last renewal or, where that is unknown, a guess at it."),
        integer("at_risk", "Positions watched at about this age.").required(),
        number("failures", "Nelson's mean cumulative failures of one position, where watched.", at_least=0),
        number("model_failures", "What the favoured model expects of the same histories.", at_least=0),
    ),
    has_age_unit=True,
)
