import pytest
from pydantic import ValidationError

from transforms.decisions.tasks.settings import RcmSettings
from transforms.studies.crews.settings import CrewStudySettings
from transforms.studies.nets.settings import NetSettings
from transforms.studies.plans.settings import PlanSettings
from transforms.studies.programs.settings import ComparisonSettings
from transforms.studies.systems.settings import SystemSettings


@pytest.mark.parametrize(
    ("section", "key", "others"),
    [
        (SystemSettings, "mission", {"top": "a"}),
        (NetSettings, "horizon", {"file": "n.pnml"}),
        (CrewStudySettings, "horizon", {"units": 2, "required": 1}),
        (PlanSettings, "horizon", {"system": "s", "intervals": ["never"]}),
        (ComparisonSettings, "horizon", {"system": "s", "first_task": "8 h"}),
        (RcmSettings, "mission", {}),
    ],
)
def test_a_span_of_thousands_of_years_is_refused(section, key, others):
    assert getattr(section(**others, **{key: "1000 years"}), key) == 8_760_000
    with pytest.raises(ValidationError, match="'8760 years' is past the limit of 1,000 years"):
        section(**others, **{key: "8760 years"})
