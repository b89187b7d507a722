import pytest
from pydantic import ValidationError

from flows.project import Configuration


@pytest.mark.parametrize(
    ("study", "count", "needed", "words"),
    [
        ("plan", 6000, 6000, "6,000 units pass the limit of 5,000"),
        ("plan", 400, 200, "passes the limit of 20,000"),
        ("comparison", 2000, 2000, "2,000 units pass the limit of 1,000"),
    ],
)
def test_a_system_that_can_be_solved_may_be_too_large_to_optimise(study, count, needed, words):
    system = {
        "units": {"p": {"component": "p", "count": count}},
        "blocks": {"a": {"at_least": needed, "of": "p"}},
    }
    own = {"intervals": ["never"]} if study == "plan" else {"first_task": "1 h"}
    assert Configuration.model_validate({"system": {"s": system}}).system
    with pytest.raises(ValidationError, match=words):
        Configuration.model_validate(
            {"system": {"s": system}, study: {"x": {"system": "s", "horizon": "1 year", **own}}}
        )
