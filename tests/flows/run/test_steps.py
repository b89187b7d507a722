import pytest

from flows.run.steps import Steps, directly
from transforms.errors import StudyError
from warehouse.tables.audit import FINDINGS


def failing(kind):
    raise kind("no")


def test_a_study_s_trouble_is_a_finding_but_a_fault_in_the_spine_ends_the_run():
    steps = Steps(directly, {})
    steps.study("first", failing, StudyError)
    steps.study("second", failing, ZeroDivisionError)
    assert steps[FINDINGS]["severity", "code", "subject"].rows() == [
        ("error", "study_failed", "first"),
        ("error", "study_fault", "second"),
    ]
    with pytest.raises(ZeroDivisionError):
        steps.run("third", failing, ZeroDivisionError)
