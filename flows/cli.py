"""The command line. Each command imports its work when called, so that help and queries start at once."""

import atexit
import gc
import io
import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from flows.orchestration.environment import prepare_environment

app = typer.Typer(
    help="Turns a plant's maintenance history into maintenance decisions.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Folder = Annotated[Path, typer.Argument(metavar="[DIR]", help="The project folder.", show_default=False)]
ProjectOption = Annotated[Path, typer.Option("--project", metavar="DIR", help="The project folder.")]
AsOf = Annotated[str | None, typer.Option(metavar="DATE", help="End the history here, such as 2024-12-31.")]
Output = Annotated[Path | None, typer.Option("--output", metavar="FILE", help="Where to write it.")]
NoPrefect = Annotated[bool, typer.Option("--no-prefect", help="Run the same steps without a Prefect server.")]


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def _show_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"meantime {version('meantime')}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    prepare_environment()


@app.command()
def demo(folder: Folder = Path("meantime-demo"), no_prefect: NoPrefect = False) -> None:
    """Write a synthetic example plant, and run it."""
    from flows.commands.run import run_project
    from flows.demo.files import write_demo

    write_demo(folder)
    run_project(folder, None, use_prefect=not no_prefect)


@app.command()
def sample(folder: Folder = Path()) -> None:
    """Write the tutorial's two synthetic exports."""
    from flows.demo.quarry import write_quarry
    from flows.presentation.console import say

    for path in write_quarry(folder):
        say(f"Wrote {path}")


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The project folder, new or not.")],
    files: Annotated[list[Path] | None, typer.Argument(metavar="[FILE]...", help="Your exports.")] = None,
    no_questions: Annotated[
        bool, typer.Option("--no-questions", help="Ask nothing at a terminal, and leave each guess marked.")
    ] = False,
    answer: Annotated[
        list[str] | None,
        typer.Option(metavar="[FILE:]KEY=VALUE", help="An answer, such as columns.asset_id=Tag. Repeatable."),
    ] = None,
    words: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your site's own words, as TOML.")
    ] = None,
) -> None:
    """Look at your exports, and write a commented meantime.toml for them."""
    from flows.commands.init import init_project

    init_project(folder, files or [], may_ask=not no_questions, answers=answer or (), words=words)


@app.command()
def check(folder: Folder = Path(), as_of: AsOf = None) -> None:
    """Say what a run would accept and reject, and write nothing."""
    from flows.commands.check import check_project

    check_project(folder, as_of)


@app.command()
def run(folder: Folder = Path(), as_of: AsOf = None, no_prefect: NoPrefect = False) -> None:
    """Load new exports, compute the results and publish them."""
    from flows.commands.run import run_project

    run_project(folder, as_of, use_prefect=not no_prefect)


@app.command()
def schedule(
    folder: Folder = Path(),
    work_pool: Annotated[
        str | None, typer.Option(metavar="NAME", help="Register with this Prefect work pool, and exit.")
    ] = None,
) -> None:
    """Run on the project's cron schedule, until stopped."""
    from flows.commands.schedule import schedule_project

    schedule_project(folder, work_pool)


@app.command()
def export(
    folder: Folder = Path(),
    target: Output = None,
    changes: Annotated[
        str | None,
        typer.Option(
            metavar="plain|maximo|sap",
            help="Write only the accepted changes to the PM schedule, by default to output/changes.csv.",
        ),
    ] = None,
    line: Annotated[
        list[str] | None, typer.Option(metavar="PM", help="Also write the change advised for this line.")
    ] = None,
) -> None:
    """Write the results as an Excel workbook, by default to output/results.xlsx."""
    from flows.commands.change_file import export_changes
    from flows.commands.export import export_workbook

    if changes or line:
        export_changes(folder, changes or "plain", target, line or [])
    else:
        export_workbook(folder, target)


@app.command()
def dashboard(
    folder: Folder = Path(),
    database: Annotated[
        str | None,
        typer.Option(
            metavar="PATH|URL", help="The DuckDB file or PostgreSQL database, as Superset reaches it."
        ),
    ] = None,
    target: Output = None,
) -> None:
    """Write a dashboard to import into Apache Superset, by default to output/superset.zip."""
    from flows.commands.dashboard import write_dashboard

    write_dashboard(folder, database, target)


@app.command()
def sql(
    query: str,
    project: ProjectOption = Path(),
    output_format: Annotated[Format, typer.Option("--format")] = Format.TABLE,
) -> None:
    """Run a read-only query on the warehouse."""
    from flows.commands.sql import run_query

    run_query(project, query, output_format)


@app.command()
def withdraw(
    file: Annotated[str, typer.Argument(help="The file, as audit.files names it, or a pattern.")],
    project: ProjectOption = Path(),
    hash_prefix: Annotated[str, typer.Option("--hash", help="Only the version whose hash starts so.")] = "",
    undo: Annotated[bool, typer.Option("--undo", help="Put a withdrawn file back in use.")] = False,
) -> None:
    """Take a file that was loaded by mistake out of use, and publish the results without it."""
    from flows.commands.withdraw import withdraw_file

    withdraw_file(project, file, hash_prefix, is_withdrawn=not undo)


@app.command()
def explain(
    component: str,
    project: ProjectOption = Path(),
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Write it as a page with plots.")] = None,
) -> None:
    """Trace a component's recommendation back to its work orders."""
    from flows.commands.explain import explain_component

    explain_component(project, component, html)


@app.command()
def decide(
    decision: Annotated[str, typer.Argument(metavar="accept|reject|set-interval|exclude")],
    component: Annotated[str | None, typer.Argument(help="As the action list names it.")] = None,
    interval: Annotated[str | None, typer.Option(help='To set, such as "6000 h" or "9 months".')] = None,
    order: Annotated[str | None, typer.Option(metavar="ID", help="The order to exclude.")] = None,
    asset: Annotated[str | None, typer.Option(metavar="ID", help="The asset to exclude.")] = None,
    reason: Annotated[str | None, typer.Option(help="Why.")] = None,
    by: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who decided; by default your login.")
    ] = None,
    date: Annotated[
        str | None, typer.Option("--date", metavar="DATE", help="When; by default today.")
    ] = None,
    review_at: Annotated[str | None, typer.Option(metavar="DATE", help="When to reopen it.")] = None,
    project: ProjectOption = Path(),
) -> None:
    """Record your answer to a piece of advice, or take an order or an asset out of the models."""
    from flows.commands.decide import DecisionEntry, record_decision

    who = by or os.environ.get("USER") or os.environ.get("USERNAME")
    record_decision(
        project, DecisionEntry(decision, component, asset, order, interval, date, who, reason, review_at)
    )


@app.command("what-if")
def what_if(
    changes: Annotated[
        list[str],
        typer.Argument(
            metavar="[COMPONENT:]KEY=VALUE...",
            help="Such as failure_cost=x2, pump/seal:pm_cost=1500 or trust.min_probability=0.9.",
        ),
    ],
    project: ProjectOption = Path(),
    as_of: AsOf = None,
    shows_all: Annotated[bool, typer.Option("--all", help="List every component.")] = False,
) -> None:
    """Show the action list before and after changed costs or settings, and publish nothing."""
    from flows.commands.what_if import show_what_if

    show_what_if(project, changes, as_of, shows_all=shows_all)


@app.command()
def backtest(
    folder: Folder = Path(),
    dates: Annotated[
        list[str] | None, typer.Option("--as-of", metavar="DATE", help="A past date to refit at; repeatable.")
    ] = None,
    horizon: Annotated[
        str | None, typer.Option(help='How far each forecast looks, such as "90 days".')
    ] = None,
) -> None:
    """Refit as of past dates, and score the forecasts against what followed."""
    from flows.commands.backtest import backtest_project

    backtest_project(folder, dates or [], horizon)


@app.command()
def components(folder: Folder = Path(), target: Output = None) -> None:
    """Write a components sheet to fill in, with the costs that matter most first."""
    from flows.commands.components import write_components

    write_components(folder, target)


@app.command("failure-modes")
def failure_modes(
    folder: Folder = Path(),
    target: Output = None,
) -> None:
    """Write a failure-modes sheet for an RCM study, filled in from the history."""
    from flows.commands.failure_modes import write_failure_modes

    write_failure_modes(folder, target)


@app.command()
def labels(
    folder: Folder = Path(),
    count: Annotated[int, typer.Option(min=1, max=5000, metavar="N", help="How many descriptions.")] = 200,
    target: Output = None,
) -> None:
    """Write the descriptions most worth correcting, filled in as they are read now."""
    from flows.commands.labels import write_labels

    write_labels(folder, count, target)


@app.command()
def net(
    name: Annotated[str, typer.Argument(help="A net or crew study of the project.")],
    project: ProjectOption = Path(),
    net_format: Annotated[str, typer.Option("--format", metavar="pnml|dot")] = "pnml",
    crews: Annotated[int | None, typer.Option(help="For a crew study; by default the recommended.")] = None,
    policy: Annotated[str | None, typer.Option(help="For a crew study; by default the recommended.")] = None,
) -> None:
    """Print a Petri net as PNML or Graphviz DOT."""
    from flows.commands.net import print_net

    print_net(project, name, net_format, crews, policy)


def main() -> None:
    # The libraries make millions of lasting objects; searching them for cycles took a quarter of a small run.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app()
    except Exception as error:
        if os.environ.get("MEANTIME_DEBUG"):
            raise
        from flows.run.failures import report_failure

        sys.exit(report_failure(error))
