import io
import os
import shutil
import subprocess
import sys
import textwrap
import time
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import replace
from datetime import date
from pathlib import Path
from unittest.mock import patch

import duckdb

from tests.harness.tables import Computed, Queryable

MEANTIME = Path(sys.executable).with_name("meantime")


def environment(**settings):
    """For another process. An empty address keeps it away from the server in a developer's profile."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT")}
    return inherited | {"PREFECT_API_URL": ""} | settings


class Site(Queryable):
    """A project folder. Use the cheapest way to drive it that reaches what the test is about.

    `compute` does the steps in memory, `run` also publishes, `invoke` goes through the command line, and
    `command` does that in a new process, whose imports alone cost more than a run.
    """

    def __init__(self, root, empty_warehouse=None):
        self.root, self._empty_warehouse = root, empty_warehouse
        self.warehouse = root / "output" / "warehouse.duckdb"

    def write(self, name, text, encoding="utf-8"):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(
            text if isinstance(text, bytes) else textwrap.dedent(text).lstrip("\n").encode(encoding)
        )
        # Dated back, so that no run waits for the file to finish arriving.
        os.utime(path, (time.time() - 5,) * 2)
        return self

    def settings(self, text):
        with (self.root / "meantime.toml").open("a", encoding="utf-8") as file:
            print(text, file=file)
        return self

    def compute(self, as_of=None, through=None, inputs=None):
        """The tables of the stages up to `through`, from the exports or from the given `inputs`."""
        from flows.ingest.preview import preview_inputs
        from flows.project import open_project
        from flows.run.analysis import Analysis
        from flows.run.pipeline import STAGES, advance
        from flows.run.steps import Steps, directly
        from transforms.inputs.window import find_window
        from warehouse.tables.inputs import CONDITION_READINGS, WORK_ORDERS

        project = open_project(self.root, as_of)
        steps = Steps(directly, dict(inputs or preview_inputs(project)))
        window = find_window(
            steps[WORK_ORDERS], project.configuration.plant, date.today(), steps[CONDITION_READINGS]
        )
        advance(Analysis(steps, project, window), through or STAGES[-1])
        return Computed(steps.tables)

    def run(self, as_of=None, **options):
        from flows.nightly import run_nightly
        from flows.project import open_project

        project = open_project(self.root, as_of)
        # Creating the tables would be a third of a small run.
        if self._empty_warehouse and not self.warehouse.exists():
            self.warehouse.parent.mkdir(exist_ok=True)
            shutil.copy(self._empty_warehouse(), self.warehouse)
        # So would the Parquet copies. A test of those starts from the `published` fixture, which has them.
        if self._empty_warehouse and not (project.output / "parquet").exists():
            publish = project.configuration.publish.model_copy(update={"parquet": ()})
            project = replace(
                project, configuration=project.configuration.model_copy(update={"publish": publish})
            )
        return run_nightly(project, **options)

    def invoke(self, *arguments):
        """For commands that do not start Prefect, which reads its settings once in a process."""
        from flows.cli import main

        out, error, code = io.StringIO(), io.StringIO(), 0
        with (
            chdir(self.root),
            patch.object(sys, "argv", ["meantime", *map(str, arguments)]),
            patch.dict(os.environ),
            redirect_stdout(out),
            redirect_stderr(error),
        ):
            try:
                main()
            except SystemExit as ending:
                code = ending.code or 0
        return subprocess.CompletedProcess(arguments, code, out.getvalue(), error.getvalue())

    def command(self, *arguments, env=None, cwd=None):
        return subprocess.run(
            [MEANTIME, *map(str, arguments)],
            cwd=cwd or self.root,
            env=environment(**env or {}),
            capture_output=True,
            text=True,
            timeout=600,
        )

    def rows(self, query):
        with duckdb.connect(self.warehouse, read_only=True) as connection:
            return connection.execute(query).fetchall()

    def snapshot(self, *schemas):
        """Every row of the schemas' tables, in stored order."""
        with duckdb.connect(self.warehouse, read_only=True) as connection:
            names = connection.execute(
                "select schema_name, table_name from duckdb_tables() order by all"
            ).fetchall()
            return {
                name: connection.execute("from {}.{}".format(*name)).fetchall()
                for name in names
                if name[0] in schemas
            }
