import shutil
from pathlib import Path

import pytest

from flows.commands.net import print_net
from transforms.errors import ConfigurationError, InputError

EXAMPLES = Path(__file__).parents[4] / "examples"


def example(site, name):
    shutil.copytree(EXAMPLES / name, site.root, dirs_exist_ok=True, ignore=shutil.ignore_patterns("output"))
    return (site.root / "meantime.toml").read_text()


def test_the_tower_needs_three_crews_as_the_paper_finds(site, capsys):
    pytest.importorskip("CoolProp")
    settings = (
        example(site, "cooling-tower")
        .replace("= 2000\n", "= 50\n")
        .replace("= 20000", "= 2000")
        .replace("= 5000", "= 50")
    )
    site.write("meantime.toml", settings)
    with pytest.raises(InputError, match="`meantime run`"):
        print_net(site.root, "fitted", "dot", 2, "first_come")
    with pytest.raises(ConfigurationError, match="give --crews and --policy"):
        print_net(site.root, "paper", "dot", None, None)
    site.run()
    paper = "from results.crew_studies where study = 'paper'"
    assert site.column(f"select crews {paper} and is_recommended") == [3]
    costs = site.column(f"select cost_per_year {paper} and policy = 'first_come' and crews in (2, 3)")
    assert costs == pytest.approx([95_257_162, 95_174_263], rel=1e-3)
    assert site.column("select count(distinct stage) from results.crew_sensitivity") == [3]
    assert site.column("select coal_t from results.crew_thermal where units_up = 16") == pytest.approx(
        [129.2]
    )
    print_net(site.root, "paper", "dot", None, None)
    assert '"free_crews\\n3"' in capsys.readouterr().out


def test_an_exported_net_runs_to_the_same_results_and_a_broken_one_stops_nothing(site, capsys):
    settings = example(site, "standby-pumps")
    print_net(site.root, "pumps", "pnml", None, None)
    site.write("pumps.pnml", capsys.readouterr().out)
    site.run()
    query = "from results.net_conditions, results.net_rewards"
    before = site.rows(query)
    # Five years hold about 11.9 Weibull lives, and there is one failed start for 19 good ones.
    assert site.column("select firings from results.net_transitions where transition = 'fail_to_start'")[
        0
    ] == pytest.approx(11.9 / 19, abs=0.03)
    header = settings[: settings.index("places =")]
    site.write("meantime.toml", header + 'file = "pumps.pnml"\n[net.lost]\nfile = "nowhere.pnml"\n').run()
    assert site.rows(query) == before
    assert site.column("select subject from audit.findings where severity = 'error'") == ["Net lost"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("pump", "dot", None, None), "Did you mean 'pumps'"),
        (("pumps", "svg", None, None), "dot, pnml"),
        (("pumps", "dot", 2, None), "for crew studies"),
    ],
)
def test_wrong_usage_is_explained(site, arguments, words):
    example(site, "standby-pumps")
    with pytest.raises(ConfigurationError, match=words):
        print_net(site.root, *arguments)


def test_a_malformed_net_in_the_settings_is_a_configuration_error(site):
    site.write(
        "meantime.toml", example(site, "standby-pumps").replace('inputs = "standby"', 'inputs = "stanby"')
    )
    with pytest.raises(ConfigurationError, match=r"net pumps: Transition 'call'.*Did you mean 'standby'"):
        site.run()
