import json
from datetime import datetime, timedelta

import polars as pl
import pytest

from flows.commands.run import run_project
from flows.run.clock import utc_now
from flows.run.run_log import FAILURES_NAME, KILLED, record_failure
from transforms.errors import ConfigurationError
from warehouse.storage.draft import sole_writer


def runs(site):
    return site.rows("select status, error from audit.runs order by run_id")


def test_a_failed_run_shows_in_parquet_at_once_and_leaves_the_results(published):
    parquet = published.root / "output/parquet"
    results = {path: path.read_bytes() for path in parquet.glob("results/*")}
    with pytest.raises(ConfigurationError):
        run_project(published.write("inbox/b.csv", "foo,bar\n1,2\n").root, None, use_prefect=False)
    assert pl.read_parquet(parquet / "audit/runs.parquet")["status"].to_list() == ["published", "failed"]
    status = pl.read_parquet(parquet / "bi/run_status.parquet").row(0, named=True)
    assert (status["status"], status["failed_runs"], status["published_run_id"]) == ("failed", 1, 1)
    assert "inbox/b.csv" in status["error"]
    assert status["results_age_hours"] == 0
    last_order = datetime(2024, 2, 1)
    assert status["data_age_hours"] == pytest.approx((utc_now() - last_order) / timedelta(hours=1), abs=1.1)
    manifest = json.loads((parquet / "run.json").read_text())
    assert (manifest["run_id"], manifest["rows"]["audit/runs.parquet"]) == (1, 2)
    assert results == {path: path.read_bytes() for path in parquet.glob("results/*")} != {}


def test_unreadable_settings_are_a_failed_run_and_a_mistyped_date_is_not(published):
    with pytest.raises(ConfigurationError):
        run_project(published.root, "soon", use_prefect=False)
    with pytest.raises(ConfigurationError):
        run_project(published.settings("[plant").root, None, use_prefect=False)
    _, (status, error) = runs(published)
    assert (status, "not valid TOML" in error) == ("failed", True)


def test_a_killed_run_is_entered_once_and_not_while_another_runs(published):
    output, began = published.root / "output", utc_now()
    noted = {"status": "failed", "started_at": utc_now(), "finished_at": utc_now(), "error": KILLED}
    (output / FAILURES_NAME).write_text(json.dumps(noted, default=str))
    with sole_writer(output, on_wait=pytest.fail):
        record_failure(published.root, began, "too early")
    for _ in range(2):
        record_failure(published.root, began, "out of memory")
    assert runs(published) == [("published", None), ("failed", "out of memory")]
