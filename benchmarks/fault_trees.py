"""Fault trees against SCRAM: python -m benchmarks.fault_trees [TREE_OR_FOLDER ...]

It compares the top event with common causes and phases, PFDavg, and risk achievement and reduction worth, and
exits with 1 if any differs. Without arguments it takes synthetic protective systems.
"""

import argparse
import resource
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from benchmarks.protective_trees import protective_trees
from flows.run.stages.files import open_psa_files
from models.system.importance import importance
from transforms.common.xml import parse_xml
from transforms.errors import StudyError
from transforms.reliability.components.profiles import Profiles
from transforms.studies.systems.events import BasicEvents
from transforms.studies.systems.layout import SystemLayout, lay_out
from transforms.studies.systems.settings import SystemSettings

_MISSION = "8760 h"
# SCRAM prints six digits, and averages by the trapezoid rule on steps that straddle the tests.
_TIME_STEP, _TOLERANCE = "0.1", 3e-5

Figures = dict[str, float]


def _layout(tree: Path) -> SystemLayout:
    settings = SystemSettings.model_validate({"open_psa": tree.name, "mission": _MISSION})
    return lay_out(settings, open_psa_files(tree.parent, [tree.name]), Profiles())


def ours(tree: Path) -> tuple[Figures, float]:
    """The figures, and the CPU seconds from reading the file to the top event's probability."""
    began, layout = time.process_time(), _layout(tree)
    events = BasicEvents(layout)
    system = layout.build_system(events.structure)
    at_end = events.cases(events.unavailability({}, np.array([layout.mission_hours])), np.ones(1))
    figures = {"top": float(system.long_run(at_end.events).down[0] @ at_end.weights)}
    seconds = time.process_time() - began
    if layout.proof_tests:
        times, weights = layout.times.quadrature()
        cases = events.cases(events.unavailability({}, times), weights)
        figures["PFDavg"] = float(system.long_run(cases.events).down[0] @ cases.weights)
    if not layout.phases:
        _, _, achievement, reduction = importance(system, *at_end)
        figures |= {f"RAW {unit}": worth for unit, worth in zip(system.units, achievement, strict=True)}
        figures |= {f"RRW {unit}": worth for unit, worth in zip(system.units, reduction, strict=True)}
    return figures, seconds


def _report(tree: Path, *options: str) -> Element:
    command = ["scram", "--bdd", "--probability", "true", "--ccf", "true", *options, str(tree)]
    return parse_xml("report", subprocess.run(command, capture_output=True, check=True).stdout)


def scram(tree: Path, wanted: Figures) -> tuple[Figures, float]:
    def spent() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    began = spent()
    tops = list(_report(tree, "-l", "2").iter("sum-of-products"))
    seconds = spent() - began
    phases = parse_xml(tree.name, tree.read_bytes()).iter("define-phase")
    fractions = {None: 1.0} | {each.get("name"): float(each.attrib["time-fraction"]) for each in phases}
    figures = {"top": sum(fractions[each.get("phase")] * float(each.attrib["probability"]) for each in tops)}
    if "PFDavg" in wanted:
        report = _report(tree, "-l", "2", "--sil", "true", "--time-step", _TIME_STEP)
        figures["PFDavg"] = float(next(report.iter("safety-integrity-levels")).attrib["PFD-avg"])
    return figures | dict(_worths(_report(tree, "-l", "3", "--importance", "true"))), seconds


def _worths(report: Element) -> Iterator[tuple[str, float]]:
    """Of plain events, and of the members of a group failing alone."""
    for each in report.iterfind(".//importance/*"):
        names = [event.get("name") for event in each.iter("basic-event")]
        for measure in ("RAW", "RRW") if len(names) == 1 else ():
            yield f"{measure} {names[0]}", float(each.attrib[measure])


def compare(trees: list[Path]) -> bool:
    print("| Tree | Top event | SCRAM's | PFDavg | SCRAM's | Worths | Largest difference | CPU s | SCRAM's |")
    print("|---" * 9 + "|")
    totals, agrees = np.zeros(2), True
    for tree in trees:
        try:
            own, seconds = ours(tree)
        except StudyError as error:
            print(f"| {tree.stem} | Refused: {error} |")
            continue
        peer, peer_seconds = scram(tree, own)
        totals += seconds, peer_seconds
        # Where a worth is infinite, or nearly, both tools are left with rounding.
        shared = [name for name in own if name in peer and own[name] < 1e9]
        gaps = {name: abs(own[name] - peer[name]) / (abs(peer[name]) or 1) for name in shared}
        agrees &= all(gap <= _TOLERANCE for gap in gaps.values())
        pairs = (
            f"{each[name]:.6g}" if name in own else "" for name in ("top", "PFDavg") for each in (own, peer)
        )
        print(
            f"| {tree.stem} | {' | '.join(pairs)} | {sum(' ' in name for name in gaps)} | "
            f"{max(gaps.values()):.0e} | {seconds:.3f} | {peer_seconds:.3f} |"
        )
    print(f"\nThe top events took {totals[0] / (totals[1] or 1):.1f} times SCRAM's CPU time.")
    print("The first large tree also pays for loading numba and its cached code.")
    return agrees


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", type=Path, nargs="*")
    paths = [path.resolve() for path in parser.parse_args().paths]
    with tempfile.TemporaryDirectory() as folder:
        for name, text in () if paths else protective_trees():
            Path(folder, f"{name}.xml").write_text(text)
        found = (sorted(path.glob("*.xml")) if path.is_dir() else [path] for path in paths or [Path(folder)])
        trees = [tree for each in found for tree in each]
        if not trees or not shutil.which("scram"):
            parser.error("this needs .xml trees, and scram on the PATH")
        if not compare(trees):
            raise SystemExit("Some figures differ from SCRAM's.")


if __name__ == "__main__":
    main()
