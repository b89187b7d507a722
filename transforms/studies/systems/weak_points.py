"""Rows for `results.importance` and `results.cut_sets`."""

import math
from collections.abc import Iterator

import numpy as np
import polars as pl

from models.system.cut_sets import CutSets
from models.system.diagram import TooLargeError
from models.system.fussell_vesely import FussellVesely
from models.system.importance import importance
from models.system.solved import System
from transforms.common.findings import sentences
from transforms.common.frames import Row, frame_of
from transforms.studies.systems.events import BasicEvents, Cases
from warehouse.tables.systems import CUT_SETS


class WeakPoints:
    """Holds what all scenarios share. Cut sets may be too many to hold, though the probability is exact."""

    def __init__(self, events: BasicEvents, system: System, most_listed: int) -> None:
        self._events, self._system, self._most = events, system, most_listed
        self._cut_sets, self._shares, self.trouble, self._count = None, None, None, math.nan
        try:
            self._cut_sets = CutSets(system)
        except TooLargeError as error:
            self.trouble = f"Cut sets and Fussell-Vesely importance are left out: {error}"
            return
        self._shares, self._count = FussellVesely(system, self._cut_sets), self._cut_sets.count()

    @property
    def summary(self) -> Row:
        method = self._shares and ("exact" if self._shares.is_exact else "upper_bound")
        return {"cut_sets": self._count, "fussell_vesely_method": method}

    def notes(self) -> Iterator[str]:
        most = self._most
        if self.trouble:
            yield self.trouble
        if self._count > most:
            count = f"{self._count:,.10g}" if math.isfinite(self._count) else "over 1e308"
            yield f"Only the likeliest {most:,} of {count} minimal cut sets are listed; see max_cut_sets."
        if self._shares and not self._shares.is_exact:
            yield "Fussell-Vesely importance is an upper bound, from the sum of the cut sets' chances."

    def importance(self, cases: Cases) -> pl.DataFrame:
        (units, weights), names, groups = cases, self._system.units, self._events.group_of
        measures = importance(self._system, units, weights)
        shares = self._shares.at(units.down, weights) if self._shares else np.full(len(names), np.nan)
        texts = {
            "unit": names,
            "component": [self._events.component(name) for name in names],
            "common_cause_group": [groups[name].name if name in groups else None for name in names],
            "reason": [self._reason(worth) for worth in measures.risk_reduction_worth.tolist()],
        }
        figures = {"probability": np.minimum(units.down @ weights, 1), "fussell_vesely": shares}
        return pl.DataFrame(texts, dict.fromkeys(texts, pl.String)).hstack(
            pl.DataFrame(figures | measures._asdict())
        )

    def _reason(self, reduction_worth: float) -> str | None:
        if math.isnan(reduction_worth):
            return "The system is never down, so a unit has no share of its outages."
        endless = "Without this failure the system is never down, so its risk reduction worth is infinite."
        return sentences(endless if math.isinf(reduction_worth) else None, self.trouble)

    def cut_sets(self, cases: Cases) -> pl.DataFrame:
        """Chosen by the product of their events' means, and ranked by the mean of that product."""
        down, weights = cases.events.down, cases.weights
        found = self._cut_sets.likeliest(down @ weights, self._most) if self._cut_sets else []
        if len(weights) > 1:
            row = {name: number for number, name in enumerate(self._system.units)}
            means = (
                (down[[row[name] for name in names]].prod(axis=0) @ weights, names) for _, names in found
            )
            found = sorted(means, key=lambda each: -float(f"{each[0]:.12g}"))
        rows = (
            {
                "rank": rank,
                "units": " & ".join(names),
                "size": len(names),
                "probability": min(float(chance), 1),
            }
            for rank, (chance, names) in enumerate(found, 1)
        )
        return frame_of(CUT_SETS, rows)
