"""The evidence on columns by name, and its measurement."""

import inspect
from collections.abc import Mapping

from transforms.inputs.proposal.evidence import ages, relations, values
from transforms.inputs.proposal.field import Field

# A public function that returns a float is a piece of evidence. After the column it takes, by name, any of
# the anchors, `table`, `role` and `others`.
PIECES = {
    name: (piece, tuple(inspect.signature(piece).parameters)[1:])
    for module in (values, relations, ages)
    for name, piece in inspect.getmembers(module, inspect.isfunction)
    if piece.__module__ == module.__name__ and piece.__annotations__["return"] is float and name[0] != "_"
}


def measure(name: str, field: Field, context: Mapping[str, object]) -> float:
    """0 where an anchor that the piece needs has no column. `says.X` and `are.X` take any concept."""
    family, _, concept = name.partition(".")
    if concept or name == "base":
        return field.share_saying(concept) if family == "are" else float(not concept or field.says(concept))
    piece, needs = PIECES[name]
    given = tuple(map(context.get, needs))
    return 0 if None in given else field.remember(piece, *given)
