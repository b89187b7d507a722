"""`meantime explain`."""

from pathlib import Path

from flows.presentation.console import say
from flows.presentation.explain.chain import chain
from flows.presentation.explain.dossier import Dossier, open_dossier
from transforms.errors import ConfigurationError
from warehouse.storage.connection import WAREHOUSE_NAME, reading


def explain_component(project: Path, component: str, html: Path | None = None) -> None:
    if html and html.suffix.lower() not in (".html", ".htm"):
        raise ConfigurationError(f"--html must name an .html file, not {html}.")
    folder = project.parent if project.is_file() else project
    with reading(folder / "output" / WAREHOUSE_NAME) as connection:
        dossier = open_dossier(connection, component)
        if html:
            _write_page(folder, dossier, html)
            return
        run = dossier.run
        window = f", on the history to {run['as_of']:%Y-%m-%d}" if run["as_of"] else ""
        say(f"{dossier.component}: run {run['run_id']}{window}", "bold")
        for title, lines in chain(dossier):
            say(f"\n{title}", "bold")
            for line in lines:
                say(f"  {line}")


def _write_page(folder: Path, dossier: Dossier, path: Path) -> None:
    # The plain text needs none of these, and they take seconds to load.
    from flows.presentation.explain.page import write_component_page
    from flows.presentation.report.reader import Reader
    from flows.project import open_project
    from warehouse.storage.store import Store

    reader = Reader(Store(dossier.connection), open_project(folder).configuration.plant)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_component_page(reader, dossier, path)
    say(f"Wrote the evidence for {dossier.component} to {path}")
