"""Roles that take several columns: a date and its clock, a site and an id, the parts of a cost."""

from collections.abc import Collection
from itertools import permutations

from transforms.inputs.proposal.evidence import values
from transforms.inputs.proposal.field import CLOCK, FEW, HALF, MOSTLY, NEARLY_ALL, Field, share_true
from transforms.inputs.proposal.fit import Match, TableFit
from transforms.inputs.sources.hierarchy import units_move

_CLOCK_DIGITS = r"^(?:[01]\d|2[0-4])[0-5]\d[0-5]\d$"


def join_columns(fit: TableFit, settled: Collection[str]) -> None:
    """`settled` are the roles whose columns the user gave."""
    _add_clocks(fit)
    if "cost" not in settled:
        _sum_cost_parts(fit)
    if "asset_id" not in settled and fit.kind != "lifetimes":
        _place_rotables(fit)
        _place_kinds(fit)
        _join_site(fit, "asset_id")
        _join_site(fit, "work_order_id")


def _add_clocks(fit: TableFit) -> None:
    """A time of day belongs to the date with the like heading, else to the one beside it or the only one."""
    days = {
        name: match.fields[0]
        for name, match in fit.matches.items()
        if fit.declared.roles[name].holds == "time" and len(match.fields) == 1
        if not match.fields[0].has_clock
    }
    clocks = [each for each in fit.free if _is_clock(each)] if days else []
    ends = [each for each in clocks if each.says("end", "restore", "close")]
    for one, other in () if ends or clocks[2:] else permutations(clocks, 2):
        # Of just two clocks, the end is the one that is mostly later.
        ends += [one] * (share_true(one.numbers > other.numbers) >= MOSTLY)
    for is_its_clock in (_is_named_alike, _is_beside):
        for name, day in list(days.items()):
            own = [each for each in clocks if (each in ends) == (name == "finished_at")]
            tried = clocks if is_its_clock is _is_named_alike else own
            if clock := next((each for each in tried if is_its_clock(each, day)), None):
                fit.matches[name].fields.append(clock)
                clocks.remove(clock)
                del days[name]
    starts = [each for each in clocks if each not in ends]
    for name in days.keys() & {"occurred_at", "read_at"} if starts else ():
        is_marked = bool(starts[1:]) or not starts[0].says("when", "start")
        fit.amend(name, [days[name], starts[0]], f"'{starts[0].heading}' is its time", is_marked=is_marked)
    end = next((each for each in ends if each in clocks), None)
    if end and fit.fields("occurred_at")[1:] and "finished_at" not in fit.matches:
        fit.matches["finished_at"] = Match(
            [fit.fields("occurred_at")[0], end],
            reason="the same day's end",
            is_marked=not end.says("end", "restore"),
        )


def _is_clock(field: Field) -> bool:
    is_length = field.says("duration", "downtime", "labour", "total", "between", "not_actual")
    if is_length or (field.says("time_unit") and not field.says("when")):
        return False
    return field.share_matching(CLOCK + f"|{_CLOCK_DIGITS}" * field.says("when")) >= NEARLY_ALL


def _is_named_alike(clock: Field, day: Field) -> bool:
    differing = set(clock.terms) ^ set(day.terms)
    return all("when" in term or term == {"filler"} for term in differing)


def _is_beside(clock: Field, day: Field) -> bool:
    return clock.position == day.position + 1 and clock.says("when")


def _sum_cost_parts(fit: TableFit) -> None:
    """Where no column is the total, labour, parts and the like add up to it."""
    if len(fit.fields("cost")) != 1 or fit.kind != "work_orders":
        return
    role, fields = fit.declared.roles["cost"], [*fit.fields("cost"), *fit.free]
    costs = [each for each in fields if each.names(role) and values.suits(each, role)]
    parts = [each for each in fit.survey.fields if each in costs and each.says("labour", "supplies")]
    if parts[1:] and fields[0] in parts:
        fit.amend("cost", parts, "no column is the total, so these are added up")


def _place_rotables(fit: TableFit) -> None:
    """Where units take turns in their places, the place is the asset and the unit its serial."""
    units, date = fit.first("asset_id"), fit.first("occurred_at")
    places = [
        each for each in fit.survey.fields if each.says("functional_location") and not each.says("text")
    ]
    if not (units and date and places) or units is places[0]:
        return
    in_order = date.times.arg_sort()
    if units_move(places[0].cells.gather(in_order), units.cells.gather(in_order)):
        fit.amend("asset_id", places[:1], f"the units of '{units.heading}' take turns in these places")
        fit.matches["serial_id"] = Match([units])


def _place_kinds(fit: TableFit) -> None:
    """Where the asset column holds kinds, such as "Inverter", adds the column that says which one."""
    kinds = fit.first("asset_id")
    if kinds is None or kinds.says("id") or fit.has_row_per_asset or values.kinds_of_hardware(kinds) < HALF:
        return
    others = [each for each in (*fit.fields("site"), *fit.free) if each.filled_share >= NEARLY_ALL]
    others = [each for each in others if 1 < each.distinct < len(each.filled)]
    named = (
        each for each in others if each.says("site", "place") or each.key.endswith("id") or values.tags(each)
    )
    places = (each for each in named if not each.says("person", "office"))
    reason = f"'{kinds.heading}' holds kinds of equipment"
    if (place := next(places, None)) is None:
        fit.amend("asset_id", [kinds], f"{reason}, and each is taken for one machine")
        return
    if kinds.share_varying_in(place.cells):
        fit.amend("asset_id", [place, kinds], f"{reason}, so each '{place.heading}' has its own")
    else:
        fit.amend("asset_id", [place], f"{reason}, and this column tells them apart")
    if "asset_class" in fit.source.mappable:
        fit.matches["asset_class"] = Match([kinds])


def _join_site(fit: TableFit, name: str) -> None:
    """Joins the site to an id that is unique only within its site, as "Pump 1" is and "bus 7301" is not."""
    ids = fit.first(name)
    if ids is None or fit.fields(name)[1:]:
        return
    places = [
        each for each in fit.survey.fields if each is not ids and _is_place(each) and not values.prose(each)
    ]
    shared = [each for each in places if each.share_varying_in(ids.cells) > FEW * FEW]
    # Assets are numbered within an owner or from 1, while they may move between places.
    is_short = ids.share_matching(r"^\D*0*\d{0,2}\D*$|^\p{L}{1,3}-\d{3}\p{L}?$") >= NEARLY_ALL
    shared = [] if ids.says("vehicle", "serial") else sorted(shared, key=lambda each: not each.says("site"))
    for place in shared[:1]:
        told = f"the same '{ids.heading}' occurs under several values of '{place.heading}'"
        if is_short or place.says("site"):
            advice = f"so the two are joined. If it is one and the same, keep only '{ids.heading}'"
            fit.amend(name, [place, ids], f"{told}, {advice}")
        elif name == "asset_id":
            advice = "If those are different assets, join the two headings"
            fit.amend(name, [ids], f"{told}, and is taken to move between them. {advice}")


def _is_place(field: Field) -> bool:
    is_named = field.says("site", "place", "item") and field.says_only("site", "place", "item", "id", "name")
    return is_named and field.filled_share >= MOSTLY and field.distinct <= max(HALF * len(field.cells), 10)
