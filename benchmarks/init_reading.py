"""How often `init` reads synthetic exports rightly, and how often it is wrong without saying so.

    python -m benchmarks.init_reading [--shapes held_out] [--each 14] [--seed 0] [--list]

An export is right if its kind, the columns of every role below, the codes that are failures and each
stated unit are as planted. It is silently wrong if any one mistake has no mark, question or warning of
its own: a mark on another setting does not excuse it.
"""

import argparse
from collections import Counter
from collections.abc import Iterator

from benchmarks.init_exports import ROLES, Export, generate_exports
from transforms.inputs.proposal.draft import SourceDraft
from transforms.inputs.proposal.sources import propose_sources

JUDGED = sorted(set(ROLES.values()))


def find_mistakes(export: Export) -> Iterator[tuple[str, bool]]:
    """Each mistake, and whether `init` drew attention to it."""
    surveys = export.surveys()
    draft = next(each for each in propose_sources(surveys) if surveys[0] in each.surveys)
    kind = draft.kind if draft.is_usable else "none"
    if kind != export.kind:
        is_told = not draft.is_usable or draft.keys["kind"].is_doubtful or bool(draft.wild_guesses)
        yield f"kind {kind}", is_told
    elif kind != "none":
        yield from _mistaken_columns(export, draft)
        yield from _mistaken_meanings(export, draft)


def _mistaken_columns(export: Export, draft: SourceDraft) -> Iterator[tuple[str, bool]]:
    doubts = " ".join(draft.doubts())
    for role in JUDGED:
        read, planted = [each.heading for each in draft.fit.fields(role)], export.roles.get(role, [])
        if read != planted:
            is_marked = role in draft.fit.matches and draft.fit.matches[role].is_doubtful
            is_assumed = not read and f"defaults.{role}" in doubts
            yield (
                f"{role} {read} for {planted}",
                is_marked or is_assumed or any(f"'{each}'" in doubts for each in planted),
            )


def _mistaken_meanings(export: Export, draft: SourceDraft) -> Iterator[tuple[str, bool]]:
    codes = [code for table in ("work_types", "outcomes") for code in draft.codes.get(table, [])]
    for code in codes if export.failures else ():
        if (code.meaning in ("failure", "failed")) != (code.code in export.failures):
            yield f"code {code.code} as {code.meaning}", code.is_doubtful
    for role, unit in export.units.items():
        choice = draft.tables.get("units", {}).get(role)
        if role in draft.fit.matches and role != "meter" and (choice.value if choice else "hours") != unit:
            yield f"unit of {role} {choice and choice.value} for {unit}", bool(choice and choice.is_doubtful)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shapes", default="held_out", help="A file of benchmarks/init_shapes.")
    parser.add_argument("--each", type=int, default=14, help="Exports of each shape.")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--list", action="store_true", help="Print every mistake.")
    options = parser.parse_args()
    counts: dict[str, Counter[str]] = {}
    for export in generate_exports(options.shapes, options.each, options.seed):
        mistakes = list(find_mistakes(export))
        verdict = "right" if not mistakes else "told" if all(told for _, told in mistakes) else "silent"
        for group in ("all", export.kind, export.language, "renamed" if export.is_renamed else "as headed"):
            counts.setdefault(group, Counter())[verdict] += 1
        for mistake, is_told in mistakes if options.list else ():
            print("told  " if is_told else "SILENT", export.shape, export.language, mistake, flush=True)
    print(f"{'Exports':<14}{'Count':>6}{'Right':>8}{'Wrong, told':>13}{'Wrong, silent':>15}")
    for group, count in counts.items():
        right, told, silent = (count[each] / count.total() for each in ("right", "told", "silent"))
        print(f"{group:<14}{count.total():>6}{right:>8.1%}{told:>13.1%}{silent:>15.1%}")


if __name__ == "__main__":
    main()
