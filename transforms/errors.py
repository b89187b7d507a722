"""Mistakes that a user can put right. The command line shows their message, and never a traceback."""


class InputError(Exception):
    """An export cannot be used as it is. The message names the file, the cause and the fix."""


class ConfigurationError(Exception):
    """A setting is wrong, or does not suit the exports. The message names the key and the fix."""
