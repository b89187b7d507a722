"""Troubles with the warehouse file, in words for its user."""


class WarehouseError(Exception):
    """The warehouse cannot be read or written."""


class WarehouseBusyError(WarehouseError):
    """Another program is in the way, so a later try may succeed."""
