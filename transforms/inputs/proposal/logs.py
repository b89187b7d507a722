"""What the rows of a log are, where no column gives the type of work."""

import polars as pl

from transforms.inputs.proposal.draft import Proposal, SourceDraft
from transforms.inputs.proposal.field import FEW, MOSTLY, share_true
from transforms.inputs.proposal.fit import TableFit
from transforms.inputs.proposal.meanings import log_subject
from transforms.inputs.proposal.survey import Survey
from transforms.inputs.roles.lexicon import words_in

_WORK_BY_SUBJECT = {"planned": "other", "replacement": "replacement", "inspection": "inspection"}


def subject_of(survey: Survey, others: list[Survey]) -> str | None:
    """What the log holds, by its name without the words that all files share, else by a heading."""
    shared = set.intersection(*(set(words_in(each.title)) for each in others)) if len(others) > 1 else set()
    own = " ".join(word for word in words_in(survey.title) if word not in shared)
    headed = [log_subject(survey.lexicon.concepts(field.heading)) for field in survey.fields]
    told = next(
        (subject for subject in ("failure", "alarm", "error", "replacement") if subject in headed), None
    )
    return log_subject(survey.lexicon.concepts(own)) or log_subject(survey.concepts) or told


def propose_log_meanings(drafts: list[SourceDraft]) -> None:
    """Proposes each log's work type: failures, unless another source has the same assets' failures."""
    logs = [draft for draft in drafts if draft.kind == "work_orders"]
    surveys = [survey for log in logs for survey in log.surveys]
    subjects = {
        log: subject_of(log.surveys[0], surveys) for log in logs if "work_type" not in log.fit.matches
    }
    failure_logs = [log for log in logs if subjects.get(log) == "failure" or log.holds("failure")]
    unnamed = [log for log, subject in subjects.items() if subject is None]
    # A failure is followed by a replacement, so a log of replacements holds the failures' dates and more.
    failure_logs = failure_logs or [
        log
        for log in unnamed
        if any(subjects[other] or _lies_within(log.fit, other.fit) for other in subjects if other is not log)
    ]
    failure_logs = failure_logs or [log for log, subject in subjects.items() if subject == "maintenance"]
    for log, subject in subjects.items():
        beside = [
            each for each in failure_logs if log not in failure_logs and _runs_beside(log, each, subject)
        ]
        work = _work_type(subject, log.fit, beside[0].fit if beside else None)
        note = f"no column tells the type of work, so EVERY row counts as {work}."
        note += (
            f" The failures are taken from {beside[0].title}." if beside else " Is that what the log holds?"
        )
        log.set("defaults", "work_type", Proposal(work, note, is_doubtful=True))


def _work_type(subject: str | None, log: TableFit, failures: TableFit | None) -> str:
    if subject in _WORK_BY_SUBJECT:
        return _WORK_BY_SUBJECT[subject]
    if failures is None:
        return "alarm" if subject == "alarm" else "failure"
    has_parts = "part" in log.matches
    if subject == "alarm" and has_parts == ("part" in failures.matches):
        return "alarm"
    return "replacement" if has_parts and subject in (None, "maintenance") else "other"


def _events(fit: TableFit) -> pl.DataFrame:
    days = fit.date.times.dt.date() if fit.date else pl.Series([None] * len(fit.assets), dtype=pl.Date)
    return pl.DataFrame({"asset": fit.assets, "day": days}).drop_nulls().unique()


def _headings(fit: TableFit) -> set[str]:
    return {field.key for field in fit.survey.fields}


def _is_same_export(one: TableFit, other: TableFit) -> bool:
    return _headings(one) <= _headings(other) or _headings(other) <= _headings(one)


def _lies_within(small: TableFit, large: TableFit) -> bool:
    if _is_same_export(small, large):
        return False
    few, many = _events(small), _events(large)
    shared = few.join(many, on=["asset", "day"], how="semi").height
    return MOSTLY * few.height <= shared <= (1 - FEW) * many.height


def _runs_beside(log: SourceDraft, failures: SourceDraft, subject: str | None) -> bool:
    """Whether a log holds events other than failures: by its name, or as it shares their assets and years."""
    if subject is not None:
        return True
    own, theirs = _events(log.fit), _events(failures.fit)
    if _is_same_export(log.fit, failures.fit) or theirs.is_empty():
        return False
    is_shared = own["asset"].is_in(theirs["asset"].implode())
    return share_true(is_shared & own["day"].is_between(*theirs["day"].sort()[[0, -1]])) >= FEW
