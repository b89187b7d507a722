"""Which tests are quick or for endurance, and how they are shared among pytest-xdist's workers."""

import pytest

# The tests of one such fixture go to one worker, so that it is made once. The longest group starts first,
# and `works` comes last, by when the demo has compiled the kernels that both need.
_COSTLY_FIXTURES = ("superset", "demo", "scheduler", "postgres_server", "works")
# Their tests go through several stages, fit with lifelines or compile with numba.
_SLOW = (
    *(f"tests/transforms/reliability/{name}" for name in ("components", "fits")),
    *(f"tests/transforms/studies/{name}" for name in ("crews", "nets", "rcm")),
    "tests/transforms/decisions",
    "tests/transforms/inputs/proposal",
    "tests/transforms/inputs/combining/test_orders.py",
    "tests/transforms/inputs/test_round_trip.py",
    "tests/models/crews",
    "tests/models/petri",
    "tests/meantime",
    "tests/warehouse/storage/test_lines.py",
    "tests/flows/run/stages",
    "tests/flows/orchestration/test_orchestration.py",
)
# They start schedulers, clusters and Superset, kill runs, fill disks, or repeat whole nights.
_ENDURANCE = (
    "tests/flows/orchestration/test_schedule.py",
    "tests/flows/presentation/dashboard/test_superset.py",
    "tests/flows/run/test_nothing_lost.py",
    "tests/warehouse/storage/test_retention.py",
    "tests/flows/test_demo.py::test_a_second_run",
)


def _costly_fixture(item):
    return next((name for name in _COSTLY_FIXTURES if name in item.fixturenames), None)


def _is_quick(item):
    has_project = _costly_fixture(item) or "site" in item.fixturenames
    return not (has_project or item.nodeid.startswith(_SLOW) or item.get_closest_marker("slow"))


# Before xdist reads the groups, and before -m reads the marks.
@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        group = _costly_fixture(item) or item.nodeid.partition("::")[0]
        item.add_marker(pytest.mark.xdist_group(group))
        if item.nodeid.startswith(_ENDURANCE):
            item.add_marker(pytest.mark.endurance)
        elif _is_quick(item):
            item.add_marker(pytest.mark.quick)
    items.sort(key=lambda item: (*_COSTLY_FIXTURES, None).index(_costly_fixture(item)))
