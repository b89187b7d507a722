"""The words that plants use in headings, codes and names. Patterns apply to text squashed by `squashed`."""

import re
import unicodedata
from functools import cache
from typing import NamedTuple

from transforms.inputs.sources.units import without_unit

# How sure a match is. Only another file's values can prove one.
PROVEN, OWN_NAME, USUAL, LIKELY, POSSIBLE = 5, 4, 3, 2, 1


class Spellings(NamedTuple):
    """Patterns for a whole heading, from surest to least sure, and for what rules a heading out."""

    usual: str
    likely: str = "$^"
    possible: str = "$^"
    never: str = "$^"


def squashed(text: str) -> str:
    """Lower-case letters and digits, without accents."""
    plain = unicodedata.normalize("NFKD", text.replace("#", "no").casefold())
    return re.sub(r"[\W_]+", "", plain)


def words_in(text: str) -> list[str]:
    """Lower-case words without accents, also from `camelCase` and `snake_case`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text.replace("#", " no "))
    return [word for part in re.split(r"[\W_]+", spaced) if (word := squashed(part))]


_ID = "(?:id|no|nr|num|number|nummer|code|tag|key|ref|identifier)"
_THING = (
    "(?:asset|equipment|equip|eqpt?|eq|machine|maschine|anlage|vehicle|device|turbine|node|equipo|equipement"
    "|equipamento|maquina|activo|ativo|macchina|fahrzeug|veh|aircraft)"
)
_ORDER = "(?:workorder|wo|order|job|ticket|notification|request|incident|auftrags?|meldungs?|orden|ordre|ot)"
_WORK = f"(?:{_ORDER}|work|maintenance|maint|pm|activity|event|task|service|intervention|action|wartungs)"
_SORT = "(?:type|typ|class|category|kind|group|family|art)"
_WHEN = "(?:date|time|datetime|timestamp|at|on|dt|datum)*"
NOT_ACTUAL = "plan|sched|target|targ|due|estim|^est|budget|required|next|expect|soll"
_HOURS = "(?:in)?(?:hours?|hrs?|h|minutes?|mins?|days?|seconds?|secs?|weeks?|months?|years?|yrs?)"
_EQUIPMENT = (
    "pump compressor motor fan blower turbine generator boiler chiller conveyor crusher mill excavator truck "
    "loader dozer drill crane forklift transformer valve gearbox engine robot press mixer furnace elevator "
    "escalator locomotive bus tractor inverter breaker centrifuge extruder vehicle lift tram streetcar "
    "trailer combiner tracker dryer kiln lathe agitator hoist"
)
_PARTS = (
    "bearing seal belt impeller filter coupling shaft gear rotor stator sensor battery brake tyre tire hose "
    "cylinder condenser evaporator blade winding nozzle piston actuator chain roller"
)
EQUIPMENT_WORDS = frozenset(_EQUIPMENT.split())
PART_WORDS = EQUIPMENT_WORDS | frozenset(_PARTS.split())

# Assets are numbered within an owner, while they may move between places.
OWNER = re.compile(f"(?:site|plant|werk|system|fleet|farm|facility|org|evtorg|evtobjectorg)(?:{_ID}|name)?")
_PLACE = re.compile(f"(?:line|station|building|area)(?:{_ID}|name)?")
MOBILE = re.compile(
    r"\b(?:veh|bus\b|truck|car\b|train|loco|tram|streetcar|aircraft|tail|trailer|van\b|serial)"
)
END_HEADING = re.compile(r"\b(?:end|finish|complet|clos|restor|up\b)")
PLANNED_FLAG = re.compile(
    "(?:is)?(?:preventive|preventative|planned|scheduled|pm|routine)(?:flag|maintenance)?"
)
FAILURE_FLAG = re.compile(
    "(?:is)?(?:breakdown|failure|failed|corrective|unplanned|unscheduled|ausfall)(?:flag)?"
)
CENSORED_FLAG = re.compile("(?:is|right)*(?:cens|susp|surviv).*")
CLOCK_WORDS = re.compile("uhrzeit|time|zeit|heure|hora|date|datum|fecha|day")

SPELLINGS = {
    "work_order_id": Spellings(
        f"{_ORDER}{_ID}|workorder|wo|order|auftrag",
        f"(?:event|record|log|case|report)?{_ID}|{_ORDER}|.*(?:incident|event|ticket|workorder){_ID}",
    ),
    "asset_id": Spellings(
        f"{_THING}{_ID}?|tag{_ID}?|unit{_ID}",
        f"{_THING}(?:name|desc|description)|unit|serial{_ID}?|func(?:tional)?loc(?:ation)?|floc|technplatz"
        f"|(?:fleet|tail|car|train|pipe|inventory){_ID}|car|registration|(?:licen[cs]e)?plate|vin|nodenum"
        f"|(?:{'|'.join(_EQUIPMENT.split())})(?:{_ID}|name)?",
        f".*{_THING}{_ID}|(?:system|line|item|object|location|station){_ID}?|id|name|group",
        "parent|superior",
    ),
    "asset_class": Spellings(
        f"(?:{_THING}|object|unit){_SORT}|objektart", "(?:class|model|modelname|family|fleet)"
    ),
    "site": Spellings(
        f"(?:site|plant|werk|standort|facility)(?:{_ID}|name)?",
        "station|farm|depot|building",
        "location|area",
    ),
    "part": Spellings(
        "(?:failed)?(?:component|subsystem|subunit|assembly|bauteil|baugruppe|komponente|componente|composant|maintainableitem)(?:name)?",
        "(?:failed|object)part|partname|comp|subassembly",
    ),
    "work_type": Spellings(
        f"(?:{_WORK}|ord){_SORT}(?:code)?|typeof{_WORK}",
        "type|typ|tipo.*|typede.*|art",
        ".*(?:category|type)|kind|activity|event|action|class|maintenance",
    ),
    "status": Spellings(
        f"(?:{_WORK}|system|current)?(?:status|state|stage)(?:code)?|estado|statut", ".*status"
    ),
    "occurred_at": Spellings(
        f"(?:date(?:of)?)?(?:fail(?:ure|ed)?|breakdown|fault|occurr(?:ed|ence)|event|report(?:ed)?|incident){_WHEN}"
        f"|date|datetime|timestamp|datum|fecha|data|{_WHEN}outo?f?service{_WHEN}",
        ".*(?:fail|malf|break|down|outage|fault|prob|stop|stor|alarm).*(?:start|begin|from|date).*"
        "|.*(?:report|request|raised|creat|opened|notif|logged).*",
        ".*",
        f"{NOT_ACTUAL}|install|startup|commission|purchas|updat|chang|modif|finish|complet|clos|end(?:ed|date|time|e)?$|fixed",
    ),
    "started_at": Spellings(
        f"(?:actual|act|work|repair)?(?:start(?:ed)?|beginn?){_WHEN}|datestarted",
        ".*(?:start|begin|inicio|debut).*",
        never=f"{NOT_ACTUAL}|startup|warrant",
    ),
    "finished_at": Spellings(
        f"(?:date)?(?:actual|act|work|repair)?(?:finish(?:ed)?|ende?|ended|complet(?:ed|ion)){_WHEN}",
        f".*(?:finish|complet|fixed|restor|resolv|repaired|backin|return|timeinservice).*|.*(?:ende?|fin){_WHEN}|fin.*",
        ".*clos.*",
        NOT_ACTUAL,
    ),
    "updated_at": Spellings(f"(?:last)?(?:updated?|modified|changed?){_WHEN}"),
    "downtime_hours": Spellings(
        f"(?:total)?(?:downtime|down|outage|stoppage|ausfalldauer|ausfallzeit|stillstand(?:szeit)?)(?:duration)?{_HOURS}?",
        f".*downtime.*|(?:breakdown|outage|stop|repair)(?:dur|duration|time){_HOURS}?|{_HOURS}down"
        "|(?:horas|tiempo|tempo)deparad[ao]|(?:duree|temps)d?arret",
        f"(?:actual)?(?:duration|dauer|ttr){_HOURS}?",
        f"{NOT_ACTUAL}|cost",
    ),
    "labour_hours": Spellings(
        f"(?:actual|act|total)?(?:labou?r|lab|man|work){_HOURS}",
        f"actualwork|{_HOURS}worked|labou?rtime|actual{_HOURS}",
    ),
    "cost": Spellings(
        "(?:total|actual|act)*costs?(?:total|usd|eur|gbp|aud)?|(?:ist|gesamt)?kosten|costo|coste|cout|custo",
        "(?:total|repair|order|maintenance).*costs?.*|amount|(?:cost[oe]|cout|custo)total",
        ".*costs?",
        f"{NOT_ACTUAL}|cent(?:er|re)",
    ),
    "failure_mode": Spellings(
        "(?:failure|fault|damage|problem)(?:mode|code)|schadensbild",
        "(?:failure|fault)(?:type|cause|class)|damage|mode",
        "(?:root)?cause|failure|fault|reason",
    ),
    "description": Spellings(
        f"{_WORK}?(?:description|desc|shortte?xt|te?xt|summary)|kurztext|beschreibung",
        ".*shortte?xt|(?:problem|fault|failure)desc.*|comments?|notes?|remarks?|details|title|subject|descri.*"
        f"|{_WORK}(?:title|done|performed)|generaldesc|.*beschreibung|message",
    ),
    "installed_at": Spellings(
        f"(?:date)?(?:install(?:ed|ation)?|commission(?:ed|ing)?|inservice|startup){_WHEN}|inbetriebnahme.*",
        ".*(?:install|commission|inservice).*",
        ".*(?:acqui|purchas|start|built|manufact|effective|commercialop|deliver|laid).*",
        "decom|uninstall",
    ),
    "retired_at": Spellings(".*(?:retire|decom|scrap|dispos|removed|outofservice).*"),
    "read_at": Spellings(f"(?:read|reading|meter){_WHEN}|date|datetime|timestamp|datum", possible=".*"),
    "reading": Spellings(
        f"(?:hour)?meter(?:reading|value|hours)?|(?:counter)?reading{_HOURS}?|counter|smu|zahlerstand|betriebsstunden"
        "|odo(?:meter)?(?:reading)?(?:km|miles)?|kilometerstand",
        "(?:operating|running|run|engine|total|cumulative)(?:hours|hrs|time|km|miles|cycles|starts|tonnes)"
        r"|.*(?:odometer|mileage|hourmeter|meter\d*reading).*",
        "hours|value|km|miles|distance|cycles|starts",
    ),
    "component": Spellings(
        "component(?:name|type)?|part(?:name|type)?",
        "(?:item|product|model|group|population)(?:name|type)?",
        f"{_THING}{_SORT}?|type|name",
    ),
    "duration": Spellings(
        f"(?:age|life|lifetime|time|ttf|tbf|timetofailure|failuretime|timetoevent|survivaltime){_HOURS}?|{_HOURS}"
        f"|{_HOURS}tofailure|stateendtime",
        f"(?:operating|running|run|service|exit)(?:time|age|{_HOURS})|t|.*cycles|miles|mileage|km|kilomet.*|distance"
        f"|(?:k?cycles|miles|km|starts|tonnes)(?:to|at)fail(?:ure)?|age(?:at.*)?|upper.*|intervalend|found.*|odometer"
        f"|(?:duration|survival|exposure|lebensdauer|laufzeit|timebetweenfailures?){_HOURS}?|{_HOURS}(?:inservice|run|atremoval|ofuse)",
        ".*(?:time|hours|age)|stop|end|exit",
        "entry|start(?!s)|repair|down|last|lower|^(?:day|hour|week|month|year)$",
    ),
    "failed": Spellings(
        "(?:is|has)?fail(?:ed|ure)?|event(?:observed)?|outcome|observed|(?:state)?(?:for?s|fs)",
        "status|state|delta|result|type|(?:is|right)*(?:cens|susp|surviv).*|.*indicator",
    ),
    "entry": Spellings(f"entry(?:age|time)?{_HOURS}?|ageatentry|(?:left)?trunc.*", "start(?:age|time)?"),
    "last_good": Spellings(
        f"last(?:known|seen)?(?:inspect(?:ed|ion)|good|ok|check(?:ed)?|working)(?:at|age|time)?{_HOURS}?",
        f"prev(?:ious)?(?:inspection|check).*|last.*(?:good|ok|insp).*|lower(?:bound|limit)?{_HOURS}?|intervalstart",
    ),
    "count": Spellings(
        "quantity|qty|frequency|freq|n|numberinstate|(?:number|no)ofunits", "units|number|weight"
    ),
    "mttf_hours": Spellings(f"(?:mttf|mtbf|meanlife){_HOURS}?"),
    "mttr_hours": Spellings(f"(?:mttr|repairtime){_HOURS}?"),
    "scale_hours": Spellings(f"(?:weibull)?(?:eta|scale|characteristiclife){_HOURS}?"),
    "shape": Spellings("(?:weibull)?(?:beta|shape)"),
    "current_interval_hours": Spellings(f"(?:current|pm|replacement)?interval{_HOURS}?"),
    "failure_cost": Spellings("(?:corrective|cm|unplanned)cost|costoffailure"),
    "pm_cost": Spellings("(?:preventive|planned)cost"),
    "part_cost": Spellings("(?:spare|unit|parts?)(?:cost|price)|price"),
    "severity": Spellings("sev|s"),
    "occurrence": Spellings("occ|o"),
    "detectability": Spellings("detection|det|d"),
}
# In a register, a bare "Type" can only be the asset's.
SPELLINGS_BY_KIND = {
    "assets": {
        "asset_class": SPELLINGS["asset_class"]._replace(
            likely="class|model|modelname|family|fleet|(?:pipe)?material", possible=f".*{_SORT}"
        )
    },
}


@cache
def heading_strength(heading: str, name: str, kind: str) -> int:
    """How well a heading alone suggests one of our columns; 0 for not at all."""
    bare = without_unit(heading)
    key = squashed(bare)
    if key == squashed(name):
        return OWN_NAME
    spellings = SPELLINGS_BY_KIND.get(kind, {}).get(name) or SPELLINGS.get(name)
    if spellings is None:
        return USUAL if squashed(name) in (f"{key}hours", f"is{key}") else 0
    if re.search(spellings.never, key):
        return 0
    patterns = zip((USUAL, LIKELY, POSSIBLE), spellings[:3], strict=True)
    strength = next((strength for strength, pattern in patterns if key and re.fullmatch(pattern, key)), 0)
    # Systems put a prefix before a usual heading, as in EQ_EQUIP_NO.
    parts = words_in(bare)
    endings = ("".join(parts[skip:]) for skip in range(1, len(parts) - 1))
    return max(strength, LIKELY * any(re.fullmatch(spellings.usual, ending) for ending in endings))


def is_place(key: str) -> bool:
    return bool(OWNER.fullmatch(key) or _PLACE.fullmatch(key))
