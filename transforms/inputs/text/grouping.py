"""Which component each part's name counts toward, within one class of assets."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from transforms.inputs.text.vocabulary import Vocabulary

OTHER_PARTS = "other parts"
# A few rare parts do not crowd the results, and a group of them would tell less than their own names.
_MOST_RARE_PARTS_KEPT = 4
_DOMINANT = 0.9


def is_group(name: str) -> bool:
    return name.startswith("other ") and name.endswith(" parts")


def _shorter_names(name: str, vocabulary: Vocabulary) -> Iterator[str]:
    """The endings of a name that mean the same kind of part.

    "engine oil filter" gives "oil filter" and "filter", but "universal joint" does not give "joint".
    """
    head, words = vocabulary.head_of(name), name.split()
    for start in range(1, len(words)):
        shorter = " ".join(words[start:])
        if (
            head is None
            or shorter.endswith(head)
            or vocabulary.families.get(shorter) == vocabulary.families[head]
        ):
            yield shorter


def _shorten_rare_names(
    stops: Counter[str], fixed: Collection[str], fewest: int, vocabulary: Vocabulary
) -> dict[str, str]:
    """Each rare name's longest ending that is common, counting the other rare names which end in it."""
    rare = {name for name in stops if stops[name] < fewest and name not in fixed}
    is_crowded = sum(stops[name] > 0 for name in rare) > _MOST_RARE_PARTS_KEPT
    shortened = {name: name for name in stops}
    ending_in: dict[str, list[str]] = {}
    for name in rare:
        for ending in (name, *_shorter_names(name, vocabulary)):
            ending_in.setdefault(ending, []).append(name)
    for ending in sorted(ending_in, key=lambda ending: -ending.count(" ")):
        names = rare.intersection(ending_in[ending])
        is_common = ending in fixed or stops[ending] >= fewest
        is_shared = ending in stops and names != {ending}
        if is_common or (is_crowded and (is_shared or sum(stops[name] for name in names) >= fewest)):
            shortened |= dict.fromkeys(names, ending)
            rare -= names
    return shortened


def _merge_sole_kinds(stops: Counter[str], fixed: Collection[str], vocabulary: Vocabulary) -> dict[str, str]:
    """Where "mechanical seal" is nearly the only kind of seal, it and "seal" take the commoner name.

    "motor bearing" is no kind of bearing, but another part's.
    """
    kinds: dict[str, list[str]] = {}
    for name in sorted(stops):
        if stops[name] or name in fixed:
            for bare in _shorter_names(name, vocabulary):
                kinds.setdefault(bare, []).append(name)
    merged = {}
    for bare in sorted(kinds.keys() & stops.keys() & vocabulary.families.keys()):
        kind = max(kinds[bare], key=stops.__getitem__)
        if stops[kind] < _DOMINANT * sum(stops[name] for name in kinds[bare]):
            continue
        is_kind = vocabulary.families.get(kind) == vocabulary.families[bare] or (
            kind not in vocabulary.families
            and vocabulary.families.get(kind.split()[0]) in (None, "consumable")
        )
        if is_kind and not (bare in fixed and kind in fixed):
            kept, dropped = sorted((kind, bare), key=lambda name: (name not in fixed, -stops[name]))
            merged[dropped] = kept
    return merged


def _totals(stops: Mapping[str, int], names: Mapping[str, str]) -> Counter[str]:
    totals: Counter[str] = Counter()
    for name, count in stops.items():
        totals[names.get(name, name)] += count
    return totals


def group_parts(
    stops: Mapping[str, int],
    fixed: Collection[str],
    guessed: Collection[str],
    fewest: int,
    vocabulary: Vocabulary,
) -> dict[str, str | None]:
    """The part that each name counts as, or None for the asset as a whole.

    `stops` are each name's failures and replacements. `fixed` names come from a column or a sheet and are
    kept. `guessed` names are words that the vocabulary does not list; they count only if they are common.
    """
    stops = dict.fromkeys(fixed, 0) | dict(stops)
    names = _shorten_rare_names(Counter(stops), fixed, fewest, vocabulary)
    kinds = _merge_sole_kinds(_totals(stops, names), fixed, vocabulary)
    names = {name: kinds.get(short, short) for name, short in names.items()}
    totals = _totals(stops, names)
    rare = {name: count for name, count in totals.items() if count < fewest and name not in fixed}
    outcome: dict[str, str | None] = {
        name: None for name, count in rare.items() if name in guessed or not count
    }
    listed = {name: count for name, count in rare.items() if name not in outcome}
    if len(listed) > _MOST_RARE_PARTS_KEPT:
        families = {name: vocabulary.families.get(vocabulary.head_of(name) or "") for name in listed}
        groups = {
            name: f"other {family} parts" if family else OTHER_PARTS for name, family in families.items()
        }
        sizes = _totals(listed, groups)
        outcome |= {name: group if sizes[group] >= fewest else OTHER_PARTS for name, group in groups.items()}
    return {name: outcome.get(short, short) for name, short in names.items()}
