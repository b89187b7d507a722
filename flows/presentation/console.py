"""What the terminal shows. Users' text is never read as markup."""

import io
import re
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import TypeVar

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

Result = TypeVar("Result")

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_UNWRAPPED_WIDTH = 10_000


def _console(*, is_error: bool = False) -> Console:
    console = Console(stderr=is_error, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = _UNWRAPPED_WIDTH
    return console


def _printable(text: str) -> Text:
    return Text(_CONTROL_CHARACTERS.sub("\ufffd", text))


def print_as_utf8() -> None:
    """For data that goes to a file or a program. Windows would write it in a code page that lacks letters."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")


def say(text: str = "", style: str = "", *, is_error: bool = False) -> None:
    _console(is_error=is_error).print(_printable(text), style=style, soft_wrap=True)


def show_table(headings: Sequence[str], rows: Iterable[Sequence[object]], right: Iterable[int] = ()) -> None:
    """Print a table. Numbers, and the columns listed in `right`, are set flush right."""
    listed = list(rows)
    numeric = {
        index for row in listed for index, cell in enumerate(row) if isinstance(cell, int | float | Decimal)
    } | set(right)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(headings):
        table.add_column(
            _printable(heading), justify="right" if index in numeric else "left", overflow="fold"
        )
    for row in listed:
        table.add_row(*(_printable("" if cell is None else str(cell)) for cell in row))
    _console().print(table)


def with_progress(name: str, work: Callable[[], Result], /) -> Result:
    """A spinner on a terminal, which leaves a line only for a long step; in a log, a line as each begins."""
    console = _console(is_error=True)
    if not console.is_terminal:
        say(f"{name} ...", is_error=True)
        return work()
    began = time.monotonic()
    with console.status(_printable(name)):
        result = work()
    if (seconds := time.monotonic() - began) >= 1:
        say(f"{name}: {seconds:.0f} s", "dim", is_error=True)
    return result
