"""Mistakes that a user can put right. The command line shows their message, and never a traceback."""

BACKSLASH_HINT = (
    'Write / for each backslash in a path, as in "C:/exports/orders.csv". Windows takes that too.'
)


class InputError(Exception):
    """An export cannot be used as it is. The message names the file, the cause and the fix."""


class ConfigurationError(Exception):
    """A setting is wrong, or does not suit the exports. The message names the key and the fix."""


class UnsettledInputError(InputError):
    """An export is still arriving, so a later try may succeed."""


class ArrivingInputError(UnsettledInputError):
    """An export was seen to change, or is held by another program, so it is worth a longer wait."""


class StudyError(Exception):
    """One study cannot be computed. It becomes a finding, and the rest of the run goes on."""
