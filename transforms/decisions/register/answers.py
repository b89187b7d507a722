"""The engineer's standing answer to each component's advice, out of the rows of the sheet."""

from dataclasses import dataclass
from datetime import datetime

import polars as pl

from transforms.common.findings import Finding, sentences
from transforms.common.settings import suggestion
from transforms.decisions.register.intervals import stated_age
from transforms.reliability.components.profiles import Profile, Profiles

STATUS_BY_DECISION = {"accept": "accepted", "reject": "rejected", "set_interval": "overridden"}
_VERBS = {"accept": "Accepted", "reject": "Rejected", "set_interval": "Set"}


@dataclass(frozen=True)
class AnsweredAdvice:
    """The action list's row as it stood when it was answered."""

    action: str
    task: str | None
    interval_hours: float | None
    saving_per_year: float | None


@dataclass(frozen=True)
class AdviceAnswer:
    """`interval_hours` is the engineer's own, as age. `answered` is None where the row does not record it."""

    decision: str
    file: str
    line: int
    interval_hours: float | None = None
    decided_at: datetime | None = None
    decided_by: str | None = None
    reason: str | None = None
    review_at: datetime | None = None
    answered: AnsweredAdvice | None = None

    @property
    def record(self) -> str:
        """Who, when and why, as a sentence."""
        who = f" by {self.decided_by}" if self.decided_by else ""
        when = f" on {self.decided_at:%Y-%m-%d}" if self.decided_at else ""
        why = f": {self.reason.rstrip('.')}" if self.reason else ""
        return f"{_VERBS[self.decision]}{who}{when}{why}."

    def finding(self, code: str, message: str) -> Finding:
        return Finding("warning", code, self.file, f"Line {self.line} {message}")


def read_answers(sheet: pl.DataFrame, profiles: Profiles) -> tuple[dict[str, AdviceAnswer], list[Finding]]:
    """The latest usable row for each component. One with no date follows the row above it."""
    rows = sheet.filter(pl.col("decision") != "exclude").sort(
        pl.col("decided_at").forward_fill().over("file"), maintain_order=True
    )
    answers, findings = {}, []
    for at in range(rows.height):
        row = rows.slice(at, 1)
        name, file, line = row.select("component", "file", "line").row(0)
        try:
            if (profile := profiles.get(name)) is None:
                hint = suggestion(name or "", profiles.components)
                raise ValueError(
                    sentences(f"there is no component '{name}'." if name else "it names no component.", hint)
                )
            answers[name] = _read_answer(row, profile)
        except ValueError as error:
            code = "unusable_decision" if profile else "unmatched_decision"
            findings.append(Finding("warning", code, file, f"Line {line} is not applied: {error}"))
    return answers, findings


def _read_answer(line: pl.DataFrame, profile: Profile) -> AdviceAnswer:
    row, clock = line.row(0, named=True), profile.clock
    if row["asset_id"] or row["work_order_id"]:
        raise ValueError("advice is answered for a whole component. Empty its asset_id and work_order_id.")
    if row["decision"] == "set_interval" and row["interval"] is None:
        raise ValueError('set_interval needs an interval, such as "6000 h".')
    interval = row["advised_interval"] and row["advised_interval"] / clock.in_units(1.0)
    return AdviceAnswer(
        interval_hours=None
        if row["interval"] is None
        else stated_age(row["interval"], row["interval_unit"], clock),
        answered=row["advised_action"]
        and AnsweredAdvice(
            row["advised_action"], row["advised_task"], interval, row["advised_saving_per_year"]
        ),
        **{
            name: row[name]
            for name in ("decision", "file", "line", "decided_at", "decided_by", "reason", "review_at")
        },
    )
