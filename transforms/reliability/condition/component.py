"""One component's `Condition`: paths to its stated limits, or else what its failures teach, and its codes."""

import math
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from models.condition.condition import Alerts, Condition
from models.condition.landmark import FEWEST_FAILURES, try_landmarks
from models.condition.limit import fit_limit_model
from models.condition.paths import Paths
from models.condition.watch import HealthWatch, LimitWatch, Watch
from transforms.common.findings import Finding
from transforms.common.settings import suggestion
from transforms.common.wording import listing, position_name
from transforms.inputs.combining.spelling import fold_name
from transforms.reliability.components.profiles import Profile
from transforms.reliability.condition import verdicts
from transforms.reliability.condition.codes import try_codes
from transforms.reliability.condition.corrosion import corrosion_rows
from transforms.reliability.condition.lives import PartLives
from transforms.reliability.condition.plotting import path_rows
from transforms.reliability.condition.series import ReadingSeries, paths_of
from transforms.reliability.condition.settings import ConditionSettings
from transforms.reliability.condition.verdicts import Verdict

# Results come once a night, so no one can act sooner.
_USUAL_HOURS_TO_ACT = 24.0
_STALE_GAPS = 3


@dataclass
class ComponentStudy:
    profile: Profile
    lives: PartLives
    settings: list[ConditionSettings]
    confidence: float
    verdicts: list[Verdict] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    corrosion: list[pl.DataFrame] = field(default_factory=list)
    plotted: list[pl.DataFrame] = field(default_factory=list)
    _watches: list[Watch] = field(default_factory=list)
    _alerts: Alerts | None = None

    @property
    def condition(self) -> Condition | None:
        if not (self._watches or self._alerts):
            return None
        to_age, costs = self.profile.clock.to_age, self._stated("reading_cost")
        return Condition(
            tuple(sorted(self._watches, key=lambda each: each.mean_life)),
            self._alerts,
            to_age(max(self._stated("time_to_act"), default=_USUAL_HOURS_TO_ACT)),
            sum(costs) if costs else None,
            to_age(min(self._stated("max_reading_interval"), default=math.inf)),
        )

    def _stated(self, key: str) -> list[float]:
        return [value for each in self.settings if (value := getattr(each, key)) is not None]

    def learn_from_codes(self, codes: pl.DataFrame) -> None:
        if life := self.profile.life:
            trial = try_codes(codes, self.lives, life)
            self._alerts = trial.alerts
            self.verdicts += verdicts.judge_codes(trial)

    def learn_from_readings(self, series: ReadingSeries, placed: pl.DataFrame) -> None:
        paths, names = paths_of(series, placed, self.lives)
        self._note_stale_readings(paths)
        limited = self._follow_to_limits(series, placed, paths, names)
        if self._watches:
            others = [name for name in names if name not in limited]
            self.verdicts += [Verdict(name, "regression", False, verdicts.NOT_NEEDED) for name in others]
        elif (paths.failed & (paths.visits > 0)).sum() < FEWEST_FAILURES:
            others = [name for name in names if name not in limited]
            self.verdicts += [
                Verdict(name, "regression", False, verdicts.TOO_FEW_FAILURES) for name in others
            ]
        else:
            trial = try_landmarks(paths, self.profile.life)
            self.verdicts += verdicts.judge_regression(names, trial)
            if trial.fit:
                watch, leading = (
                    HealthWatch.of(trial.fit, tuple(names), paths, self.lives.present),
                    int(trial.signs.argmax()),
                )
                self._watch(watch, names[leading], paths.of_quantity(leading))

    def _watch(self, watch: Watch, plotted: str, paths: Paths) -> None:
        self._watches.append(watch)
        self.plotted.append(path_rows(watch, plotted, paths, self.lives, self.confidence))

    def _follow_to_limits(
        self, series: ReadingSeries, placed: pl.DataFrame, paths: Paths, names: list[str]
    ) -> set[str]:
        """Gives the names that have a limit. Limits are used unless they miss most of several failures."""
        limits, found = self._limits(placed), []
        for name, (limit, stated) in limits.items():
            if stated.is_wall_thickness:
                walls = placed.filter(name=name)
                longest = min(self._stated("max_reading_interval"), default=None)
                self.corrosion.append(corrosion_rows(series, walls, self.lives, limit, longest))
            own = paths.of_quantity(names.index(name))
            if model := fit_limit_model(own, limit):
                found.append(
                    (LimitWatch.of(name, model, own, self.lives.present), own, stated.is_wall_thickness)
                )
            else:
                self.verdicts.append(Verdict(name, "limit", False, verdicts.TOO_FEW_READINGS, limit))
        failures = int((paths.failed & (paths.visits > 0)).sum())
        is_borne_out = failures < FEWEST_FAILURES or 2 * sum(each.foreseen for each, *_ in found) >= failures
        for watch, own, is_wall in found:
            self.verdicts.append(verdicts.judge_limit(watch, is_borne_out or is_wall))
            if is_borne_out or is_wall:
                self._watch(watch, watch.quantity, own)
        return set(limits)

    def _limits(self, placed: pl.DataFrame) -> dict[str, tuple[float, ConditionSettings]]:
        limits: dict[str, tuple[float, ConditionSettings]] = {}
        for stated in self.settings:
            if stated.quantity is None:
                continue
            wanted = fold_name(pl.lit(stated.quantity))
            is_named = (fold_name(pl.col("quantity")) == wanted) | (fold_name(pl.col("name")) == wanted)
            names = sorted(set(placed.filter(is_named)["name"]))
            if not names:
                hint = suggestion(stated.quantity, set(placed["name"]))
                message = f"A [[condition]] names '{stated.quantity}', which is not read on it. {hint}"
                self.findings.append(Finding("warning", "unknown_condition", stated.component, message))
            if stated.limit is not None:
                limits |= dict.fromkeys(names, (stated.limit, stated))
        return limits

    def _note_stale_readings(self, paths: Paths) -> None:
        present = self.lives.present
        is_read = np.isin(self.lives.position[present], self.lives.position[paths.life])
        last_age = np.zeros(paths.lives)
        last_age[paths.life] = paths.age
        stale = present[is_read & ((paths.end - last_age)[present] > _STALE_GAPS * paths.usual_gap)]
        if len(stale):
            names = self.lives.positions.select("asset_id", "part")[self.lives.position[stale]].rows()
            message = (
                f"{listing(position_name(*each) for each in names)}: not read for over {_STALE_GAPS} "
                "times the usual interval. Take a reading, or export the latest ones."
            )
            self.findings.append(Finding("warning", "stale_readings", self.profile.component, message))
