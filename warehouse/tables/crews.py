"""Crew studies: each crew count and policy simulated, what it rests on, and how firm the answer is."""

from dataclasses import replace

from warehouse.registry import Table, flag, hours, integer, money, number, share, text
from warehouse.tables.common import COMPONENT, DISTRIBUTION, MU, REASON, SCALE_HOURS, SHAPE, SIGMA
from warehouse.tables.nets import HORIZON_HOURS, REPLICATIONS, TIME_HOURS, estimated

_STUDY = text("study", "The crew study's name in meantime.toml.").required()
_OPTION = (
    _STUDY,
    integer("crews", "How many repairs can go on at once.", at_least=1).required(),
    text("policy", "Which job a free crew takes.", "first_come", "failed_first", "keep_required").required(),
)
_KEY = ("study", "crews", "policy")
_UNITS_UP = integer("units_up", "How many units are in service.").required()
_ITEM = text("item", "What is paid for.").required()
_STAGE = text(
    "stage",
    "Which delay of the net.",
    *("life", "to_alarm", "alarm_to_failure", "sudden_failure", "repair", "planned_repair"),
).required()
_DELAY = (
    replace(DISTRIBUTION, meaning="The delay's family, or `fixed`.").required(),
    *(SCALE_HOURS, SHAPE, MU, SIGMA),
    hours("mean_hours", "The delay's mean.", is_positive=True),
)
_HEADLINES = (
    *estimated(share("availability", "The mean share of the horizon with enough units up.").required()),
    *estimated(share("reliability", "The chance of enough units up throughout the horizon.").required()),
    *estimated(money("cost_per_year", "The sum of `results.crew_costs`; NULL if nothing is priced.")),
)

CREW_STUDIES = Table(
    "results",
    "crew_studies",
    "One row per crew study, crew count and policy.",
    _KEY,
    (
        *_OPTION,
        COMPONENT.optional(),
        integer("units", "How many like units there are.", at_least=1).required(),
        integer("required", "How many must be up.", at_least=1).required(),
        flag("is_monitored", "Whether alarms lead to planned repairs.").required(),
        HORIZON_HOURS,
        REPLICATIONS,
        flag(
            "is_long_run", "Whether the horizon is a year in the long run. A stated horizon starts from new."
        ),
        *_HEADLINES,
        *estimated(share("from_new_availability", "Over the horizon, or the first year, of all-new units.")),
        *estimated(money("from_new_cost_per_year", "The yearly cost then.")),
        *estimated(share("long_run_availability", "Once the units' ages have settled.")),
        *estimated(money("long_run_cost_per_year", "The yearly cost then.")),
        *estimated(share("crew_utilisation", "The share of the crews' time spent repairing.").required()),
        hours("mean_wait_hours", "Hours waited for a crew or spare, per job raised; NULL if none was."),
        *estimated(hours("waiting_hours_per_year", "Those hours, summed over the units.").required()),
        *estimated(
            number("planned_repairs_per_year", "Repairs begun before failure.", at_least=0).required()
        ),
        *estimated(number("corrective_repairs_per_year", "Repairs begun after it.", at_least=0).required()),
        *estimated(share("stock_out_share", "The share of time with no spare; NULL without a stock.")),
        integer("rank", "1 for the recommended option, 2 for the next best.", at_least=1).required(),
        flag("is_recommended", "True in one row of each study.").required(),
        text("criterion", "What the options are ranked by.", "cost", "crews", "availability").required(),
        *estimated(number("gap", "Yearly cost above, or else availability below, the recommended option.")),
        flag("is_tied", "Whether the simulation cannot tell this option from the recommended.").required(),
        flag("is_robust", "For the recommended option: whether none beats it anywhere on the contours."),
        flag("is_crew_count_robust", "The same for its crew count, under whichever policy."),
        REASON,
    ),
)

CREW_STATES = Table(
    "results",
    "crew_states",
    "One row per crew study, crew count, policy and number of units up.",
    (*_KEY, "units_up"),
    (*_OPTION, _UNITS_UP, *estimated(hours("hours", "Mean hours of the horizon spent so.").required())),
)

CREW_CURVES = Table(
    "results",
    "crew_curves",
    "One row per crew study, crew count, policy and point in time.",
    (*_KEY, "time_hours"),
    (
        *_OPTION,
        TIME_HOURS,
        *estimated(share("availability", "The chance of enough units up at this time.").required()),
        *estimated(share("reliability", "The chance of enough units up at all times until then.").required()),
    ),
)

CREW_COSTS = Table(
    "results",
    "crew_costs",
    "One row per crew study, crew count, policy and priced item.",
    (*_KEY, "item"),
    (
        *_OPTION,
        _ITEM,
        number("quantity_per_year", "How much of it a year takes, in the unit that is priced.").required(),
        money("price", "The price of one.").required(),
        *estimated(money("cost_per_year", "Quantity times price.").required()),
    ),
)

CREW_USES = Table(
    "results",
    "crew_uses",
    "One row per crew study, number of units up and item that is used by the hour.",
    ("study", "units_up", "item"),
    (_STUDY, _UNITS_UP, _ITEM, number("use_per_hour", "Typed, or from the thermal model.").required()),
)

CREW_THERMAL = Table(
    "results",
    "crew_thermal",
    "One row per crew study with a thermal model, and number of cooling cells up.",
    ("study", "units_up"),
    (
        _STUDY,
        _UNITS_UP,
        share("tower_efficiency", "The water's cooling over the most that the wet bulb allows.").required(),
        number("cold_water_c", "Water leaving the tower.", "°C"),
        number("condenser_c", "Steam in the condenser.", "°C"),
        number("condenser_kpa", "The condenser's absolute pressure.", "kPa"),
        share("cycle_efficiency", "The efficiency of the ideal reheat cycle."),
        number("coal_t", "Coal burnt in an hour.", "tonnes", at_least=0).required(),
        number("power_mw", "Power generated.", "MW", at_least=0).required(),
        number("bought_mwh", "Energy bought in an hour to meet the contract.", "MWh", at_least=0).required(),
        REASON,
    ),
)

CREW_INPUTS = Table(
    "results",
    "crew_inputs",
    "One row per crew study and delay in its net.",
    ("study", "stage"),
    (
        _STUDY,
        _STAGE,
        text(
            "source",
            "Where it came from: the study, `results.fits`, the failure model, the failures that had no "
            "alarm, or the repair shortened.",
            *("typed", "fit", "component", "history", "repair", "readings"),
        ).required(),
        *_DELAY,
        number("calendar_factor", "Calendar hours for each hour of this delay.", above=0).required(),
    ),
)

CREW_CONTOURS = Table(
    "results",
    "crew_contours",
    "One row per crew study, fitted delay and point on the outline of its 90% likelihood contour.",
    ("study", "stage", "point"),
    (
        _STUDY,
        _STAGE,
        integer("point", "Counts the points once round the contour.", at_least=1).required(),
        DISTRIBUTION.required(),
        *(SCALE_HOURS, SHAPE, MU, SIGMA),
        flag("is_cut_off", "Whether the contour lies farther out still: the data set no bound.").required(),
    ),
)

CREW_SENSITIVITY = Table(
    "results",
    "crew_sensitivity",
    "One row per crew study, crew count, policy and point on the 90% likelihood contour of one delay.",
    (*_KEY, "stage", "point"),
    (
        *_OPTION,
        _STAGE,
        text("point", "Which extreme of the contour, such as `lowest mean`.").required(),
        *_DELAY,
        REPLICATIONS,
        *_HEADLINES,
        flag("is_best", "Whether this option ranks first at this point.").required(),
    ),
)

CREW_RANGES = Table(
    "results",
    "crew_ranges",
    "One row per crew study, crew count, policy and result, with its range over the likelihood contours.",
    (*_KEY, "result"),
    (
        *_OPTION,
        text("result", "A column of `results.crew_studies`.").required(),
        number("estimate", "Its value there.").required(),
        number("lowest", "The least of that and its values on the contours.").required(),
        number("highest", "The greatest.").required(),
    ),
)
