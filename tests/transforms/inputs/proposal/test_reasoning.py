"""What init concludes from values, and from one file about another. All data is synthetic."""

from datetime import date, datetime, timedelta

import pytest


def table(header, count, row):
    """`row` gives the cells of row n, in which `{day}` is a date eleven days after that of row n - 1."""
    days = (date(2022, 1, 13) + timedelta(days=11 * n) for n in range(count))
    return "".join(f"{line}\n" for line in [header, *(row(n).format(day=day) for n, day in enumerate(days))])


FAILURES = table("Machine,Date,Failure", 12, lambda n: f"M{n % 3},{{day}},c{n % 2}")


def test_a_register_is_keyed_on_the_column_that_holds_the_orders_ids(propose):
    register = table(
        "OBJECTID,Main,Status,Relined,Laid,Maker,Length",
        20,
        lambda n: f"{n + 1},{500 + 3 * n},Active,,19{60 + n}-06-15,{'AB'[n % 2]},{n}.5",
    )
    proposed = propose(breaks=table("Ref,Date", 9, lambda n: f"{500 + 9 * (n % 4)},{{day}}"), mains=register)
    assert proposed.source("mains").columns == {"asset_id": ["Main"], "installed_at": ["Laid"]}
    assert proposed.source("mains").attributes == {"maker": "Maker"}
    assert proposed.source("breaks").columns["asset_id"] == ["Ref"]
    assert "100% of its rows find their asset" in proposed.text


def test_orders_that_miss_the_register_are_marked(propose):
    assert "Only 0% of its rows" in propose(FAILURES, "Asset,Class\nX1,fan\nX2,fan").doubts


def test_a_list_of_codes_is_no_register(propose):
    proposed = propose(FAILURES, "Code,Meaning\nc0,Worn\nc1,Bent\n")
    assert [source.columns["asset_id"] for source in proposed.sources] == [["Machine"]]


def test_survivors_in_a_register_get_the_class_of_the_orders(propose):
    proposed = propose(pumps=FAILURES, units=table("Tag", 5, lambda n: f"M{n}"))
    assert [source.defaults["asset_class"] for source in proposed.sources] == ["pump", "pump"]


def test_a_register_alone_gives_nothing_to_run(propose):
    proposed = propose("Asset,Class\nX1,fan\nX2,fan")
    assert not proposed.sources and "no file holds orders or lives" in proposed.doubts


@pytest.mark.parametrize(
    ("header", "row", "assets"),
    [
        ("Station,Vehicle", lambda n: f"S{n % 5},{7301 + n % 4}", 4),
        ("Station,Unit", lambda n: f"S{n % 5},{7301 + n % 4}", 4),
        ("Station,Pump", lambda n: f"S{n % 5},{1 + n % 4}", 20),
        ("anonid,Asset", lambda n: f"{n % 5},{['Inverter', 'Transformer'][n % 2]}", 10),
        ("Tag,Equipment", lambda n: f"T{n % 4},{['Pump', 'Fan'][n % 2]}", 4),
        ("Route,Bus", lambda n: f"{n % 7},{(0, 8101, 8102)[n % 3]}", 2),
        ("Route,Machine", lambda n: f"{n % 7},{n % 3}", 3),
    ],
)
def test_assets_are_neither_split_nor_merged(propose, header, row, assets):
    proposed = propose(table(f"Date,{header}", 40, lambda n: "{day}," + row(n)))
    assert len(set(proposed.rows("asset_id"))) == assets
    assert ("max_rejected_share" in proposed.settings["plant"]) == ("Bus" in header)


def test_the_asset_comes_from_the_title_else_from_the_name(propose):
    log = table("Start,Message", 3, lambda n: "{day},Pitch fault")
    proposed = propose(a=f"Turbine: Hill 1\n\n{log}", Stops_WT2_2022=log.replace("Message", "Text"))
    assert proposed.source("a").defaults["asset_id"] == "Hill 1"
    listed = propose(a=f"Turbine: Hill 1\n\n{log}", b="Tag,Title\nK1,Hill 1\nK2,Hill 2\nK3,Hill 3")
    assert listed.source("b").columns["asset_id"] == ["Title"]
    assert proposed.source("Stops_WT2_2022").defaults["asset_id"] == "WT2"


@pytest.mark.parametrize(
    ("heading", "codes", "failures"),
    [
        ("reason", ["Repair", "Cleaning", "Under investigation"], {"Repair", "Under investigation"}),
        ("reason", ["Repair", "Cleaning", "Under investigation", "Weather"], {"Repair"}),
        ("Reason", ["Gearbox", "Congestion", "Late crew"], {"Gearbox"}),
        ("Zustand", ["Produktion", "Störung", "Rüsten", "Z9"], {"Störung"}),
        ("Cause", ["Lack of lubrication", "Wear", "Planned stop"], {"Lack of lubrication", "Wear"}),
        ("Downtime reason", ["Jam", "Lunch break", "Changeover"], {"Jam"}),
        ("IEC category", ["Forced outage", "Scheduled maintenance"], {"Forced outage"}),
        ("Status", ["Stop", "Warning", "Informational"], {"Stop"}),
        ("x", ["Failure", "Error", "Planned repair"], {"Failure"}),
        ("Failure cause", ["Lubrication", "Bearing failure"], None),
        ("Type", ["Mechanical", "Electrical"], None),
    ],
)
def test_the_work_type_is_found_by_its_values(propose, heading, codes, failures):
    [source] = propose(
        table(f"Asset,Date,{heading}", 12, lambda n: f"P1,{{day}},{codes[n % len(codes)]}")
    ).sources
    assert set(source.work_types.get("failure", [])) == (failures or set())
    assert source.unconfirmed == ["work_types" if failures else "defaults.work_type"]


def test_unknown_codes_are_told_apart_by_how_regularly_they_recur(propose):
    days = {"Z1": range(0, 300, 30), "Z2": [3, 5, 70, 81, 200, 204, 290]}
    rows = [f"P1,{date(2022, 1, 1) + timedelta(day)},{code}" for code in days for day in days[code]]
    assert propose("\n".join(["Asset,Date,Order type", *rows])).sources[0].work_types["failure"] == ["Z2"]


def test_logs_beside_a_failure_log_are_not_failures(propose):
    changes = table("Machine,Date,Component", 30, lambda n: f"M{n % 3},{{day}},c{n % 2}")
    errors = table("Machine,Date,ErrorID", 30, lambda n: f"M{n % 3},{{day}},e{n % 4}")
    sensors = "Machine,Date,Output\n" + "".join(
        f"M0,{datetime(2022, 1, 1) + timedelta(hours=n)},{n % 7}.5\n" for n in range(60)
    )
    proposed = propose(a=FAILURES, b=changes, c=errors, d=sensors)
    assert [source.defaults["work_type"] for source in proposed.sources] == [
        "failure",
        "replacement",
        "other",
    ]
    assert proposed.source("a").columns["part"] == ["Failure"] and "fixed steps" in proposed.doubts


def test_like_files_with_different_names_differ_in_work_and_not_in_row_numbers(propose):
    def log(shift):
        return table("ID,Machine,Date", 9, lambda n: f"{n + 1},M{n % 3},202{shift}-0{n + 1}-15")

    proposed = propose(failures=log(1), inspections=log(2))
    assert [(each.defaults["work_type"], each.columns["work_order_id"]) for each in proposed.sources] == [
        ("failure", []),
        ("inspection", []),
    ]


@pytest.mark.parametrize(
    ("header", "start", "end"),
    [
        ("Event", "fault_start", "fault_end"),
        ("State", "DOWN", "UP"),
        ("x", "Stop", "Start"),
        ("Type,Phase", "Breakdown,Begin", "Breakdown,End"),
    ],
)
def test_start_and_end_rows_are_one_stop(propose, header, start, end):
    def pair(n):
        return f"M{n % 2},{{day}} 08:00,{start}\nM{n % 2},{{day}} 11:00,{end}"

    rows = propose(table(f"Machine,Timestamp,{header}", 6, pair)).rows(
        "work_type", "occurred_at", "finished_at"
    )
    assert [end - start for work, start, end in rows if work == "failure"] == [timedelta(hours=3)] * 6


def test_a_time_apart_joins_the_only_date(propose):
    proposed = propose("Report Date,Route,Time,Vehicle\n2022-03-14,12,06:10,700\n2022-03-14,13,17:21,700")
    assert proposed.rows("occurred_at")[1] == (datetime(2022, 3, 14, 17, 21),)


def test_an_events_own_id_beats_an_order_that_covers_several_assets(propose):
    log = table("INCIDENTID,WORKORDER,ASSETID,DATE", 8, lambda n: f"{300 + n},{80 + n // 2},P{n},{{day}}")
    assert propose(log).sources[0].columns["work_order_id"] == ["INCIDENTID"]


def test_parts_of_a_cost_are_added_up_unless_there_is_a_total(propose):
    text = "Asset,Date,Labour cost,Parts cost,Other\nP1,2024-01-01,10,5,16"
    assert propose(text).rows("cost") == [(15,)]
    assert propose(text.replace("Other", "Total cost")).rows("cost") == [(16,)]


def test_a_grouped_report_with_its_own_units_and_cancellations_is_an_order_log(propose):
    def row(n):
        day = f"22/{n + 1:02}/{7 * n % 27 + 2:02}"
        return f"{f'P{n}' * (n % 3 == 0)},{day},30,{['min', 'h'][n % 2]},{'NY'[n == 8]}"

    proposed = propose(table("Equipment,Date,Downtime,Unit,Cancelled", 9, row))
    rows = proposed.rows("asset_id", "occurred_at", "downtime_hours", "status")
    assert rows[1] == ("P0", datetime(2022, 2, 9), 30, None) and rows[8][2:] == (0.5, "cancelled")


def test_a_guessed_column_that_rejects_rows_is_given_up(propose):
    proposed = propose(
        table("Asset,Date,Closed", 9, lambda n: "P1,{day}," + ("{day}" if n else "2022-01-01"))
    )
    assert proposed.sources[0].columns["finished_at"] == [] and len(proposed.rows("asset_id")) == 9


@pytest.mark.parametrize(
    ("header", "extra", "kind"),
    [
        ("Odometer (km)", "", "meters"),
        ("Total km,Note", ",", "meters"),
        ("Odometer,Part", ",Clutch", "work_orders"),
    ],
)
def test_rising_readings_are_a_meter_unless_they_come_with_work(propose, header, extra, kind):
    log = table(f"Vehicle,Date,{header}", 9, lambda n: f"M{n % 3},{{day}},{900 * n}{extra}")
    source = propose(FAILURES, b=log).source("b")
    assert (source.kind, source.units) == (kind, {"reading": "km"} if kind == "meters" else {})


def test_a_list_of_units_with_failure_dates_keeps_its_survivors(propose):
    units = table(
        "Serial,Install date,Failure date", 10, lambda n: f"S{n},{{day}},{f'2023-01-1{n}' * (n < 4)}"
    )
    proposed = propose(units)
    assert [source.kind for source in proposed.sources] == ["work_orders", "assets"]
    assert proposed.settings["plant"] == {
        "name": "Plant",
        "history_start": date(2022, 1, 13),
        "max_rejected_share": 0.65,
    }


@pytest.mark.parametrize(
    ("heading", "cells", "failed"),
    [
        ("event", ["MEM", "", "BUS", ""], [True, False, True, False]),
        ("Failure mode", ["Wear", "Censored", "Leak", "Crack"], [True, False, True, True]),
        ("x", ["", "S", "", "S"], [True, False, True, False]),
        ("Suspended", ["x", "", "", ""], [False, True, True, True]),
        ("d", ["1", "0", "0", "1"], [True, False, False, True]),
    ],
)
def test_survivors_are_kept_however_they_are_marked(propose, heading, cells, failed):
    proposed = propose(table(f"Hours,{heading}", 4, lambda n: f"{100 + 70 * n},{cells[n]}"))
    assert [each for (each,) in proposed.rows("failed")] == failed and proposed.sources[0].unconfirmed


def test_inspections_units_and_stresses_of_life_data_are_mapped(propose):
    [found] = propose("Last inspected,Cycles,State,Temp\n0,20,F,40\n20,40,F,60\n40,40,S,60").sources
    assert found.columns["last_good"] == ["Last inspected"]
    assert (found.units["duration"], found.attributes) == ("cycles", {"temp": "Temp"})
    ages = table(
        "x,Hours,Event",
        12,
        lambda n: f"T{n // 4},{100 * (n % 4) + n + 1},{'End' if n % 4 == 3 else 'Failure'}",
    )
    assert propose(ages).sources[0].columns["asset_id"] == ["x"]


def test_an_implausible_rate_and_a_late_start_are_noticed(propose):
    times = [
        datetime(2001, 5, 1),
        *(datetime(2022, 1, 1) + timedelta(hours=n * n % 5000) for n in range(200)),
    ]
    log = "Asset,Failure date\n" + "".join(f"P1,{time}\n" for time in times)
    assert propose(log).settings["plant"]["history_start"] == date(2022, 1, 1)
    dense = propose(log.replace("2001", "2022"))
    assert "hardly plausible" in dense.doubts and "history_start" not in dense.settings["plant"]


def test_suggested_settings_suit_the_exports(propose):
    def log(count):
        return table("Asset,Date,Cost,Description", count, lambda n: "P1,{day},5,Seal leaking")

    costed = propose(log(3), log(5))
    assert costed.sources[0].read_text and "\n# snapshot = true" in costed.text
    assert "production_loss_per_hour =" in costed.text and "failure_cost =" not in costed.text
    plain = propose(FAILURES).text
    assert "failure_cost =" in plain and "snapshot" not in plain and "read_text" not in plain


@pytest.mark.parametrize(
    ("answers", "failures", "unconfirmed"),
    [
        (["day", "2", "1"], ["Z9"], []),
        (["day", "yes", ""], ["CM"], ["work_types"]),
        (["day", ""], ["CM"], ["work_types"]),
    ],
)
def test_an_answer_settles_a_guess(propose, answers, failures, unconfirmed):
    left = list(answers)

    def ask(question, is_valid):
        assert not is_valid("7") and (not left[0] or is_valid(left[0]))
        return left.pop(0)

    [source] = propose("Asset,Date,Work type\nP1,01/02/2024,CM\nP1,01/03/2024,Z9", ask=ask).sources
    assert (source.day_first, source.work_types["failure"], source.unconfirmed) == (
        True,
        failures,
        unconfirmed,
    )
    assert not left


def test_abbreviated_headings_keep_a_few_stock_descriptions_from_passing_for_work_types(propose):
    jobs = ("ZB,seal leaking - replaced", "ZR,Yearly inspection", "ZB,crusher jammed")
    rows = [f"P{day % 4},2024-01-{day:02},{jobs[day % 3]}" for day in range(1, 29)]
    [source] = propose("\n".join(["Asset,Date,Ord. Typ,Short Txt", *rows])).settings["source"]
    assert (source["columns"]["work_type"], source["columns"]["description"]) == ("Ord. Typ", "Short Txt")
