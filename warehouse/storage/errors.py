"""Troubles with the warehouse file, in words for its user."""

from pathlib import Path


class WarehouseError(Exception):
    """The warehouse cannot be read or written."""


class WarehouseBusyError(WarehouseError):
    """Another program is in the way, so a later try may succeed."""


class FileHeldError(WarehouseBusyError):
    """A published file is open elsewhere. Only the swap is worth trying again, and not the run."""

    def __init__(self, path: Path, message: str) -> None:
        super().__init__(path, message)
        self.path, self._message = path, message

    def __str__(self) -> str:
        return self._message
