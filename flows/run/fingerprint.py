"""A digest of a step's arguments, and of the code that will work on them."""

import dataclasses
import hashlib
from collections.abc import Iterator, Mapping
from datetime import date
from functools import cache
from importlib.metadata import version
from pathlib import Path

import polars as pl
from pydantic import BaseModel

import flows
import models
import transforms
import warehouse
from transforms.reliability.components.profiles import Profiles
from warehouse.storage.row_hashes import row_hashes

_LIBRARIES = ("polars", "numpy", "scipy", "lifelines", "numba", "scikit-learn", "rapidfuzz")


@cache
def code_version() -> str:
    """A digest of the libraries' versions, and of all code and word lists behind a cached table."""
    digest = hashlib.sha256(repr([version(name) for name in _LIBRARIES]).encode())
    for package in (flows, models, transforms, warehouse):
        for path in sorted(Path(package.__path__[0]).rglob("*")):
            if path.suffix in (".py", ".toml"):
                digest.update(path.read_bytes())
    return digest.hexdigest()


def _parts(value: object) -> Iterator[bytes]:
    yield type(value).__qualname__.encode()
    if isinstance(value, pl.DataFrame):
        yield repr(value.schema).encode()
        yield hashlib.sha256(row_hashes(value).to_numpy().data).digest()
    elif isinstance(value, Profiles):
        yield value.digest
    elif isinstance(value, bytes):
        yield value
    elif value is None or isinstance(value, str | int | float | date | Path):
        yield repr(value).encode()
    elif isinstance(value, BaseModel):
        yield from _parts((dict(value), value.model_fields_set))
    elif dataclasses.is_dataclass(value):
        yield from _parts([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, Mapping):
        yield from _parts(list(value.items()))
    elif isinstance(value, set | frozenset):
        yield from _parts(sorted(value))
    elif isinstance(value, list | tuple):
        yield str(len(value)).encode()
        for item in value:
            yield from _parts(item)
    else:
        raise TypeError(f"a step cannot take a {type(value).__qualname__}, which has no fingerprint")


def fingerprint(*values: object) -> str:
    digest = hashlib.sha256(code_version().encode())
    for part in _parts(values):
        digest.update(len(part).to_bytes(8))
        digest.update(part)
    return digest.hexdigest()[:32]
