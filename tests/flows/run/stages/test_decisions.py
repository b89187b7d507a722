import pytest

from flows.commands.explain import explain_component
from transforms.errors import ConfigurationError

SETTINGS = """
[[source]]
kind = "work_orders"
files = "orders/*.csv"
[[source]]
kind = "components"
files = "sheet.csv"
"""
HEADING = "work_order_id,asset_id,asset_class,work_type,status,occurred_at,cost\n"


@pytest.fixture
def plant(site):
    """Two failures of known age and a known shape, so that no slow fit is needed."""
    site.write("meantime.toml", SETTINGS)
    site.write("sheet.csv", "component,known_shape,pm_cost\nO'Pump [b],3,100\n")
    orders = [
        "1,P1,O'Pump [b],failure,closed,2022-01-01,900",
        "2,P1,O'Pump [b],failure,closed,2022-09-01,900",
        "3,P1,O'Pump [b],failure,cancelled,2022-10-01,900",
        "4,P1,O'Pump [b],failure,closed,2023-06-01,900",
        "5,P1,O'Pump [b],failure,closed,someday,900",
        "6,P1,O'Pump [b],inspection,closed,2023-06-02,10",
    ]
    site.write("orders/a.csv", HEADING + "\n".join(orders))
    site.run()
    return site


def test_each_run_lists_what_moved_and_why(plant):
    plant.run()
    assert plant.rows("from audit.changes") == []
    plant.write("orders/b.csv", HEADING + "2,P1,O'Pump [b],failure,closed,2022-09-01,9000").run()
    plant.write("orders/c.csv", HEADING + "7,P1,O'Pump [b],failure,closed,2026-06-01,3600").run()
    plant.write("meantime.toml", SETTINGS + "[trust]\nmin_saving = 0.99\n").run()
    plant.write("sheet.csv", "component,known_shape,pm_cost,mttf_hours\nO'Pump [b],3,100,\nfan,,,500\n").run()
    assert plant.rows(
        "select run_id, change, new_failures, has_corrected_orders, has_changed_settings from audit.changes"
    ) == [
        (3, "interval", 0, True, False),
        (4, "interval", 1, False, False),
        (5, "action", 0, False, True),
        (6, "added", 0, False, True),
    ]
    assert plant.column("select reason from audit.changes where run_id = 5") == [
        "Changed settings: [trust] min_saving from 0.02 to 0.99."
    ]


def test_explain_prints_the_chain_and_helps_with_the_name(plant, capsys):
    explain_component(plant.root, "o'pump  [B]")
    printed = capsys.readouterr().out
    [advice] = plant.column("select advice from results.action_list")
    links = [
        "orders/a.csv: 5 order(s)",
        "1 order(s) are cancelled (one is at orders/a.csv line 4)",
        "orders/a.csv line 6 seems to concern it",
        "from order 2 to order 4",
        "its history and a known shape",
        "(failure_cost): 900, from the history",
        advice,
        "Most at risk: P1",
    ]
    assert sorted(links, key=printed.index) == links
    for asked, words in {
        "opump [b]": "Did you mean 'O'Pump",
        "p1": "is an asset",
        "%": "Choose from",
    }.items():
        with pytest.raises(ConfigurationError, match=words):
            explain_component(plant.root, asked)


def test_the_demo_s_advice_follows_its_planted_lives(demo, capsys):
    actions = dict(demo.rows("select component, action from results.action_list"))
    planted = {
        "pump/seal": "change_interval",
        "pump/coupling": "change_interval",
        "fan/motor": "change_task",
        "compressor/valves": "change_interval",
        "pump/bearing": "change_task",
    }
    assert planted.items() <= actions.items()
    savings = demo.column(
        "select saving_per_year from results.action_list where is_change_advised order by rank"
    )
    priced = [saving for saving in savings if saving is not None]
    assert savings[: len(priced)] == sorted(priced, reverse=True)
    [(task, interval)] = demo.rows(
        "select task, advised_interval_hours from results.action_list where component = 'compressor/valves'"
    )
    # Barlow and Hunter's optimum for the planted power law, of scale 12,000 h and shape 2.
    assert (task, interval) == (
        "periodic_replacement",
        pytest.approx(12_000 * (16_000 / 6500) ** 0.5, rel=0.15),
    )
    assert demo.column("select is_step from results.action_list where component = 'pump/coupling'") == [True]
    assert demo.rows("select count(*) from results.position_forecasts") == demo.rows(
        "select count(*) from core.positions where is_in_service"
    )
    for component in actions:
        explain_component(demo.root, component)
        assert "None" not in capsys.readouterr().out
