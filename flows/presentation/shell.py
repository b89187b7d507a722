"""Commands that a user can paste into their own shell."""

import os
import re
import shlex


def shell_word(text: str) -> str:
    """The text as one argument. cmd.exe keeps single quotes, and both it and PowerShell take double ones."""
    if os.name != "nt":
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w.:/\\-]+", text) else f'"{text}"'
