"""Keeping a spreadsheet from running text as a formula, and reading such text back."""

import re

_LOOKS_LIKE_FORMULA = r"'*[=+\-@\t\r]"

# The pattern and its replacement, for polars' `str.replace`.
UNESCAPING = f"^'({_LOOKS_LIKE_FORMULA})", "${1}"


def escape_formula(text: str) -> str:
    """The text, with a leading apostrophe if a spreadsheet would take it for a formula."""
    return f"'{text}" if re.match(_LOOKS_LIKE_FORMULA, text) else text
