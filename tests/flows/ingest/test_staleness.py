import os
import time
from datetime import date, timedelta

from flows.ingest.staleness import late_files, stale_history
from flows.project import open_project
from flows.run.clock import utc_now
from tests.harness.tables import Computed
from transforms.common.frames import merged
from transforms.inputs.window import find_window
from warehouse.tables.inputs import WORK_ORDERS


def stale(site):
    return site.rows("select severity, subject from audit.findings where code = 'stale_export' order by 1")


def judged(inbox, as_of=None):
    project, now, archives = open_project(inbox.site.root, as_of), utc_now(), []
    orders, settings = inbox.load(archives.append, now).tables[WORK_ORDERS], project.configuration
    window = find_window(orders, settings.plant, date.today())
    return Computed(merged(late_files(project, *archives, now), stale_history(orders, settings, window, now)))


def backdate(path):
    os.utime(path, (time.time() - 9 * 86400,) * 2)


def test_fresh_orders_raise_nothing_until_the_file_stops_arriving(inbox):
    yesterday = date.today() - timedelta(days=1)
    inbox.write("inbox/a.csv", f"asset_id,work_type,occurred_at\nP1,other,{yesterday}\n")
    assert stale(judged(inbox)) == []
    backdate(inbox.site.root / "inbox/a.csv")
    assert stale(judged(inbox)) == [("warning", "inbox/*.csv")]


def test_orders_that_end_long_before_as_of_are_a_warning(inbox):
    assert stale(judged(inbox, "2024-03-01")) == []
    assert stale(judged(inbox, "2024-09-01")) == [("warning", "work orders")]


def test_a_run_publishes_both_kinds(pumps):
    backdate(pumps.root / "inbox/a.csv")
    pumps.run()
    assert stale(pumps) == [("info", "work orders"), ("warning", "inbox/*.csv")]
