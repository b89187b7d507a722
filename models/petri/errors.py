import difflib
from collections.abc import Iterable


class NetError(ValueError):
    """A net is malformed or cannot be simulated. The message names the cause and the fix."""


def unknown_name(kind: str, name: str, known: Iterable[str]) -> str:
    nearest = difflib.get_close_matches(name, list(known), n=1)
    return f"there is no {kind} '{name}'. " + (f"Did you mean '{nearest[0]}'?" if nearest else "Declare it.")
