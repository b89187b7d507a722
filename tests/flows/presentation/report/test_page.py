import csv
import re
import subprocess
import sys
from itertools import permutations

import pytest
from typer.testing import CliRunner

from flows.cli import app
from transforms.common.wording import rounded
from warehouse.registry import Type, tables_in

APOLOGIES = ("could not be written", "too extreme to draw")


def is_whole(page):
    return not any(words in page.text for words in APOLOGIES)


def one(store, query):
    return store.connection.execute(query).fetchone()[0]


def test_it_opens_with_advice_then_data_quality_then_evidence(page):
    assert " ".join(page.sections).split() == [
        *("decisions", "plant", "advice", "books", "quality", "due", "watch"),
        *("renewal", "changes", "outlook", "budget", "lives", "pareto"),
        *("systems", "plans", "programs", "rcm", "crews", "nets"),
    ]
    assert is_whole(page)
    assert not re.search(r"\b(None|nan|inf)\b", page.text)
    assert "Rows rejected 1 " in page.sections["quality"]
    assert page.sections["lives"].count("Probability plot") == 2
    assert page.sections["lives"].count("Cost against interval") == 2
    assert "cell × 3" in page.sections["systems"]
    assert "lit 25.00%" in page.sections["nets"]


def test_a_protective_system_shows_its_average_its_curve_and_its_common_cause(store, page):
    average = rounded(one(store, "select pfd_avg from results.systems where system = 'trip'"))
    assert "in the range of SIL 2" in page.sections["systems"]
    for words in (f"PFDavg over 1 year {average}", "Hidden failures build up", "Effect of common causes ×"):
        assert words in page.sections["systems"]


def test_the_total_counts_advised_changes_alone(store, rewritten):
    total = one(store, "select sum(saving_per_year) from results.action_list where is_change_advised")
    page = rewritten(
        "update results.action_list set saving_per_year = 777000, probability_of_saving = 0.55 "
        "where action = 'evidence_too_thin'"
    )
    advised, thin = page.text.split("Not settled: keep")
    assert f"in the long run {rounded(total)} <€> From 2 advised changes" in advised
    assert "do not add their savings" in advised
    assert "777,000" not in advised
    assert "777,000 55%" in thin


def test_each_study_gives_its_answer_or_its_failure_in_the_opening(page, store):
    opening = page.sections["decisions"]
    saved = one(store, "select saving_share from results.plans where method = 'optimal'")
    assert "1 crew, " in opening
    assert f"Adopt it: {saved:.0%} less cost" in opening
    assert re.search("Program: yearly Follow .*: 2 stops", opening)
    assert "Results are missing for System broken" in opening
    assert "'no such part' is not a block" in page.sections["advice"]


def test_a_study_s_departure_stands_in_its_own_section_and_not_in_the_opening(rewritten):
    page = rewritten("update results.rcm_tasks set missing = null, departure = 'It fits the calendar.'")
    assert "It fits the calendar." in page.sections["rcm"]
    assert "It fits the calendar." not in page.sections["decisions"]


def test_a_program_does_not_win_by_assuming_faster_repairs(rewritten):
    opening = rewritten(
        "update results.programs set availability = 0.9999, no_stops_availability = 0.9998 where stops > 0"
    ).sections["decisions"]
    assert "Plan no stops" in opening
    assert "but assumes its own repair time" in opening


def test_the_first_screen_names_no_setting_and_says_what_it_rests_on(rewritten, page):
    assert "out of date" not in page.text
    page = rewritten(
        "update results.briefing set headline = 'Give failure_cost and a pm_cost above 0', detail = "
        "'Most turns on known_shape for ''pm_cost'' of feed_pump. `meantime components` writes it.'",
        "insert into audit.findings values ('warning', 'unconfirmed_guess', 'a.csv', 'So (`work_types`).'), "
        "('warning', 'stale_export', 'a.csv', "
        "'No new export has arrived since 2024-03-01. Raise stale_after.')",
    )
    top, opening = page.sections[""], page.sections["decisions"]
    assert "This report may be out of date. No new export has arrived since 2024-03-01." in top
    assert "Give the cost of a failure and a cost of planned work above 0" in opening
    assert "the pattern of wear for 'pm_cost' of feed_pump." in opening
    assert "rest on 1 unconfirmed guess about the exports: “So”." in top
    assert not re.search("`|stale_after|work_types", top + opening)
    assert "`work_types`" in page.sections["guesses"]


def test_plots_give_their_parameters(store, page):
    fit = "from results.fits where component = 'seal' and measure = 'life' and is_selected"
    mu, sigma = (rounded(one(store, f"select {name} {fit}")) for name in ("mu", "sigma"))
    assert f"Lognormal fit: log mean μ = {mu}, log spread σ = {sigma}" in page.sections["lives"]


def test_the_papers_figures_show_the_published_numbers(store, page):
    costs = "from results.rcm_costs where component = 'seal'"
    corrective, scheduled = (
        one(store, f"select {kind}_cost_per_year {costs}") for kind in ("corrective", "scheduled")
    )
    assert f"seal {rounded(corrective)} against {rounded(scheduled)}" in page.sections["rcm"]
    risk = one(store, "select max(risk_index) from results.program_components where program = 'no_stops'")
    assert f"{risk:.3f} high" in page.sections["programs"]
    ring = "from results.crew_contours where stage = 'repair'"
    low, high = (
        rounded(one(store, f"select {end}(coalesce(shape, sigma)) {ring}")) for end in ("min", "max")
    )
    assert "Likelihood contour: repair time" in page.sections["crews"]
    assert f"from {low} to {high}" in page.sections["crews"]


def test_users_text_stays_text(works, page):
    name = works.configuration.plant.name
    studies = "systems", "plans", "programs", "crews"
    for section in ("", "decisions", "due", "changes", "outlook", "lives", "pareto", *studies):
        assert name in page.sections[section]
    assert "<i>never</i>" in page.sections["quality"]
    assert "x" not in page.values("id")
    assert "<€>" not in page.html


def test_it_needs_nothing_outside_itself(page):
    ids = page.values("id")
    assert len(ids) == len(set(ids))
    assert set(page.values("href")) - {f"#{each}" for each in ids} == {"data:,"}
    assert set(re.findall(r"url\(([^)]*)\)", page.html)) <= {f"#{each}" for each in ids}
    assert not page.values("src")
    assert not re.search(r"<script|@import|https?:", page.html)


def test_the_same_tables_give_the_same_page(page, rewritten):
    assert rewritten().html == page.html


def test_it_stays_small_with_5000_components(store, rewritten):
    copies = [
        f"insert into {table.full_name} select original.* replace (component || ' ' || range as component"
        f"{', rank + 3 * range as rank' if table.name == 'action_list' else ''}) "
        f"from {table.full_name} as original, range(1, 1667)"
        for table in tables_in("results")
        if table.key[:1] == ("component",) or table.name == "action_list"
    ]
    page = rewritten(*copies, *(f"drop table core.{name}" for name in ("work_orders", "lifetimes")))
    assert is_whole(page)
    assert len(page.html.encode()) < 400_000
    assert "Showing 5 of 3,334 advised changes" in page.text
    assert "Showing 10 of 1,667. The rest are in results.action_list" in page.text
    assert "Showing 6 of 3,334 components" in page.text


@pytest.mark.parametrize("odd", ["null", "{} * 1e250", "{} * 1e-250", "0"])
def test_odd_figures_neither_fail_the_run_nor_warn(rewritten, recwarn, capfd, odd):
    page = rewritten(
        *(
            f'update {table.full_name} set "{column.name}" = {odd.format(column.name)}'
            for table in tables_in("results")
            for column in table.columns
            if column.type is Type.NUMBER and not column.is_required and column.at_most is None
        )
    )
    assert "Rows rejected 1 " in page.sections["quality"]
    assert "Evidence too thin" in page.sections["advice"]
    assert not recwarn.list
    assert capfd.readouterr() == ("", "")


def test_one_point_is_drawn_and_none_spoils_only_its_chart(rewritten):
    assert is_whole(rewritten("delete from results.survival_points where at_risk <> 10"))
    lives = rewritten("delete from results.survival_points where component = 'seal'").sections["lives"]
    assert lives.count("too extreme to draw") == 1
    assert "How long the parts last" in lives


def test_days_are_the_plants_own(rewritten):
    page = rewritten("update audit.runs set as_of = '2024-12-31 23:00:00'", timezone="Europe/Berlin")
    assert "to 2025-01-01" in page.sections[""]


def test_a_project_with_no_results_has_no_empty_sections(site, page_of):
    site.write("meantime.toml", '[[source]]\nkind = "work_orders"\nfiles = "a.csv"\n')
    site.write("a.csv", "asset_id,work_type,occurred_at\n").run()
    page = page_of(site)
    assert list(page.sections) == ["", "decisions", "quality"]
    assert "No interval can be advised" in page.text


def test_the_report_needs_no_matplotlib():
    script = "import sys, flows.presentation.report.page; print('matplotlib' in sys.modules)"
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert printed.stdout.strip() == "False", printed.stderr


def test_it_shows_what_changed_and_the_backtest(rewritten):
    page = rewritten(
        "insert into audit.changes (run_id, component, change, summary, reason) "
        "values (1, 'seal', 'interval', 'The interval moved.', 'pm_cost from 1000 to 3000')",
        "insert into backtest.summary by name select 2 as dates, timestamp '2023-01-01' as first_as_of, "
        "timestamp '2024-01-01' as last_as_of, 365 as horizon_days, 0.9 as confidence, 'model' as winner, "
        "31 as actual_failures, 30 as forecast_failures, 25 as baseline_failures, 1 as mean_absolute_error, "
        "6 as baseline_mean_absolute_error, 1 as coverage, 0.5 as baseline_coverage",
        "insert into backtest.calibration (forecaster, forecast_share, actual_share) values ('model', "
        ".2, .3)",
    )
    assert is_whole(page)
    assert "pm_cost from 1000 to 3000" in page.sections["advice"].split("What changed")[1]
    assert "Failures that followed 31 " in page.sections["backtest"]
    assert "Did the chances come true?" in page.sections["backtest"]


def test_the_opening_gives_the_briefing_after_the_advised_changes(store, page):
    headline = one(store, "select headline from results.briefing order by rank")
    assert page.sections["decisions"].index("Replace at") < page.sections["decisions"].index(headline)


def test_any_component_has_a_page_of_its_own(works, page, tmp_path):
    name, path = works.configuration.plant.name, tmp_path / "new" / "part.html"
    done = CliRunner().invoke(app, ["explain", name, "--project", str(works.root), "--html", str(path)])
    assert done.exit_code == 0, done.exception
    own = type(page)(path)
    assert is_whole(own)
    assert name in own.sections[""]
    assert "x" not in own.values("id")
    assert "Probability plot" in own.sections["evidence"]
    assert "Cost against interval" in own.sections["evidence"]
    assert re.findall(r"(\w+) \(\d+\)", own.sections["events"]) in map(list, permutations(["M1", "M2", "M3"]))
    assert "orders.csv, line" in own.sections["orders"]
    assert "S1" not in own.sections["orders"] + own.sections["due"]


def test_the_components_sheet_keeps_what_was_typed_and_asks_for_the_rest(works, tmp_path):
    path = tmp_path / "sheet.csv"
    assert CliRunner().invoke(app, ["components", str(works.root), "--output", str(path)]).exit_code == 0
    first, *others = csv.DictReader(path.read_text("utf-8-sig").splitlines())
    assert (first["component"], first["failure_cost"], first["known_shape"]) == ("rare", "900", "")
    assert first["note"].startswith("Fill in known_shape.")
    assert {row["failure_cost"] for row in others} == {"10000", "5000"}
