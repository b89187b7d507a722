"""Telling of a run that failed: in the log, in `audit.runs` and through Prefect's notification blocks."""

import asyncio
import inspect
import re
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import httpx
from prefect.blocks.abstract import NotificationError
from prefect.blocks.core import Block

from flows.presentation.console import say
from flows.project import open_project
from flows.run.clock import utc_now
from flows.run.run_log import record_failure
from transforms.errors import ConfigurationError

_SUBJECT = "Meantime's run failed"


def log_failure(message: str) -> None:
    say(f"{utc_now():%Y-%m-%d %H:%M} UTC: The run failed. {message}", "red", is_error=True)


def tell_of_failure(folder: Path, began: datetime, message: str, fallback_blocks: Sequence[str]) -> None:
    """Report a failed run. `fallback_blocks` are told if the project's own settings cannot be read."""
    blocks = fallback_blocks
    with suppress(ConfigurationError):
        blocks = open_project(folder).configuration.run.notify
    for slug in blocks:
        notify(slug, f"{folder}: {message}")
    record_failure(folder, began, message)


def notify(slug: str, body: str) -> None:
    """Sends the message through each block. A block's error is logged, so the others are still told."""
    if (block := load_block(slug)) is None:
        return
    try:
        # Left alone, most blocks keep quiet when their server refuses the message.
        with getattr(block, "raise_on_failure", nullcontext)():
            if inspect.iscoroutine(sending := block.notify(body, subject=_SUBJECT)):
                asyncio.run(sending)
    except Exception as fault:
        say(f"The block '{slug}' could not notify: {_refusal(fault)}.", "red", is_error=True)


def load_block(slug: str) -> Any:
    """The saved block, or None after saying why it cannot be had."""
    try:
        return Block.load(slug)
    except ValueError:
        reason = "the Prefect server has no valid block of that name. Save it under Blocks in the UI"
    except Exception as fault:
        reason = f"it cannot be loaded ({type(fault).__name__})"
    say(f"[run] notify: '{slug}' will not be told, since {reason}.", "red", is_error=True)
    return None


def _refusal(fault: Exception) -> str:
    """A block's error as a status or type alone, since its message may hold a secret address."""
    if isinstance(fault, httpx.HTTPStatusError):
        return f"its server answered {fault.response.status_code}"
    if isinstance(fault, NotificationError):
        status = re.search(r"error=(\d{3})\b", fault.log)
        return f"its server answered {status[1]}" if status else "its server did not take the message"
    return type(fault).__name__
