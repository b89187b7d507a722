"""Which columns identify an asset and an order."""

import math
import re

import polars as pl

from transforms.inputs.proposal import vocabulary as words
from transforms.inputs.proposal.coded_columns import share_naming
from transforms.inputs.proposal.field import Field, share_true
from transforms.inputs.proposal.fit import Match, TableFit
from transforms.inputs.proposal.titles import asset_in_name, asset_in_title
from transforms.inputs.proposal.vocabulary import LIKELY, OWN_NAME, POSSIBLE, USUAL

_TAG = r"^(?:[\w./-]*\p{L}[\w./-]*(?: \p{L}+)? ?#?\d[\w./-]*|\d[\d./-]*\p{L}[\w./-]*)$"
NOT_AN_ASSET = re.compile(
    r"techn?ician|\btech\b|mechanic|operator|user|employee|crew|team|shift|\bby\b|cent(?:er|re)|account|prio"
    r"|error|alarm|fault|\bcode|route|zip|post|phone|vendor|supplier|dept|depart|year|month|week|qty|quant"
    r"|cost|price|hour|\bmin|parent|order|invoice"
)


def match_logged_asset(fit: TableFit) -> None:
    """By its heading; else from the title; else a column of tags that repeat; else from the file's name."""
    named = fit.first("asset_id")
    if named and fit.strength("asset_id") < OWN_NAME and _holds_kinds(named):
        _place_kinds(fit, named)
    elif fit.strength("asset_id") < LIKELY:
        fit.drop("asset_id")
        fit.named_asset = asset_in_title(fit.survey)
        if not fit.named_asset:
            _guess_asset(fit, named)
    for name in ("asset_id", "work_order_id"):
        _join_parent(fit, name)


def _guess_asset(fit: TableFit, named: Field | None) -> None:
    repeating = [each for each in fit.free if each.distinct < len(each.filled) or each is named]
    if best := _likeliest_id(repeating):
        fit.take("asset_id", [best], POSSIBLE, "" if best is named else "it holds tags that repeat")
    elif name := asset_in_name(fit.survey):
        fit.named_asset = name
    elif (part := fit.first("part")) and share_naming(part, words.EQUIPMENT_WORDS) >= 0.5:
        fit.take("asset_id", [part], POSSIBLE, "no other column names what failed")
    elif _is_of_one_machine(fit, repeating):
        fit.named_asset = fit.survey.title


def _is_of_one_machine(fit: TableFit, repeating: list[Field]) -> bool:
    """The name is a machine's, and no column is left that could tell several apart."""
    is_named = words.EQUIPMENT_WORDS.intersection(words.words_in(fit.survey.title))
    return bool(is_named) and not any(each.could_be_id and each.distinct > 1 for each in repeating)


def _likeliest_id(fields: list[Field]) -> Field | None:
    scores = {each: (_id_score(each), each.distinct) for each in fields if each.could_be_id}
    return max((each for each in scores if scores[each][0] > 0), key=scores.__getitem__, default=None)


def _id_score(field: Field) -> float:
    """How much like an asset's id the values and the heading look; 0 for not at all."""
    strength = words.heading_strength(field.heading, "asset_id", "")
    if NOT_AN_ASSET.search(field.phrase) and strength < LIKELY:
        return 0
    is_tag = field.share_matching(_TAG) >= 0.9
    # Amounts are mostly round, or of many lengths.
    is_serial = field.share_matching(r"[05]$") < 0.6 and any(
        field.share_matching(rf"^\d{{{digits}}}$") >= 0.8 for digits in range(3, 13)
    )
    score = 2 * is_tag + 1.5 * (is_serial + field.has_id_heading) + 1.2 * strength - 3 * field.is_row_number
    # Assets outnumber their groupings, such as cost centres, but each has more rows than an order has.
    fineness = math.log2(min(field.distinct, 4 * len(field.filled) / field.distinct))
    return score + fineness / 2 if score > 0 else 0


def _holds_kinds(field: Field) -> bool:
    return field.share_matching(r"\d") < 0.1 and share_naming(field, words.PART_WORDS) >= 0.25


def _place_kinds(fit: TableFit, kinds: Field) -> None:
    """Where the asset column holds kinds, such as "Inverter", adds the column that says which one."""
    others = [*fit.fields("site"), *fit.free]
    others = [each for each in others if each.filled_share >= 0.9 and 1 < each.distinct < len(each.filled)]
    place = _likeliest_id(others) or next((each for each in others if words.is_place(each.key)), None)
    reason = f"'{kinds.heading}' holds kinds of equipment"
    if place is None:
        fit.take("asset_id", [kinds], LIKELY, f"{reason}, and each is taken for one machine")
    elif kinds.varies_within(place.cells):
        fit.take("asset_id", [place, kinds], LIKELY, f"{reason}, so each '{place.heading}' has its own")
    else:
        fit.take("asset_id", [place], LIKELY, f"{reason}, and this column tells them apart")
    if place and "asset_class" in fit.source.mappable:
        fit.matches["asset_class"] = Match([kinds], USUAL)


def _join_parent(fit: TableFit, name: str) -> None:
    """Joins the site to an id that is unique only within its site, as "Pump 1" is and "bus 7301" is not."""
    if len(fit.fields(name)) != 1 or (name == "asset_id" and fit.strength(name) == words.PROVEN):
        return
    [ids] = fit.fields(name)
    places = [each for each in fit.survey.fields if each is not ids and words.is_place(each.key)]
    shared = [each for each in places if each.filled_share >= 0.8 and each.varies_within(ids.cells)]
    if parent := next((each for each in shared if _is_numbered_within(ids, each)), None):
        reason = (
            f"the same '{ids.heading}' occurs under several values of '{parent.heading}', so the two are "
            f"joined. If it is one and the same, keep only '{ids.heading}'"
        )
        fit.matches[name] = Match([parent, ids], LIKELY, reason)
    elif shared and name == "asset_id" and not words.MOBILE.search(ids.phrase):
        reason = (
            f"the same '{ids.heading}' occurs under several values of '{shared[0].heading}', and is taken "
            "to move between them. If those are different assets, join the two headings"
        )
        fit.matches[name] = Match([ids], LIKELY, reason)


def _is_numbered_within(ids: Field, place: Field) -> bool:
    if words.MOBILE.search(ids.phrase):
        return bool(re.match("fleet", place.key))
    is_counted_from_one = ids.share_matching(r"^\D*0*\d{0,2}\D*$") >= 0.9
    is_plant_tag = ids.share_matching(r"^\p{L}{1,3}-\d{3}\p{L}?$") >= 0.9
    return bool(words.OWNER.fullmatch(place.key)) or is_counted_from_one or is_plant_tag


def match_register_key(fit: TableFit) -> None:
    """Finds a register's key: a column that is unique, alone or within its site."""
    if fit.strength("asset_id") == words.PROVEN:
        return
    if fit.strength("asset_id") >= LIKELY and not fit.has_row_per_asset:
        _join_parent(fit, "asset_id")
    named = fit.first("asset_id")
    is_named_well = named and fit.strength("asset_id") >= LIKELY
    if is_named_well and (fit.has_row_per_asset or not (named and _holds_kinds(named))):
        return
    if key := _likeliest_id([each for each in (*fit.fields("asset_id"), *fit.free) if each.is_unique]):
        fit.take("asset_id", [key], POSSIBLE, "each row has its own value")


def match_order_number(fit: TableFit) -> None:
    """Finds the column that identifies an order.

    An event's own id is the better key where an order number covers several assets, or is often empty.
    """
    number, assets = fit.first("work_order_id"), fit.fields("asset_id")[-1:]
    if fit.source.preset or len(fit.fields("work_order_id")) > 1:
        return
    unique = [each for each in fit.free if each.distinct == len(each.cells) and each.could_be_id]
    if number is None:
        for field in [each for each in unique if _runs_with_time(each, fit)][:1]:
            fit.take("work_order_id", [field], POSSIBLE, "each row has its own value, rising with the date")
    elif number.filled_share < 0.9 or any(each.varies_within(number.cells) for each in assets):
        named = [each for each in unique if words.heading_strength(each.heading, "work_order_id", fit.kind)]
        for field in [each for each in named if not each.is_row_number][:1]:
            reason = f"each row has its own value, which is not so of '{number.heading}'"
            fit.take("work_order_id", [field], LIKELY, reason)


def _runs_with_time(field: Field, fit: TableFit) -> bool:
    is_number = field.share_matching(r"^\p{L}{0,4}[-/]?\d[\d/-]{2,}$") == 1 and not field.is_row_number
    if not fit.date or not is_number or len(field.cells) < 8:
        return False
    if any(words.heading_strength(field.heading, name, "") >= LIKELY for name in ("reading", "asset_id")):
        return False
    ordered = pl.DataFrame({"id": field.cells, "at": fit.date.times}).sort(pl.col("id").str.len_chars(), "id")
    return share_true(ordered["at"] >= ordered["at"].shift()) >= 0.9
