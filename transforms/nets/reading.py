"""A net from its section of meantime.toml and the file that the section names."""

import tomllib
from typing import Any

from pydantic import ValidationError

from models.petri.errors import NetError, unknown_name
from models.petri.net import Net
from transforms.errors import StudyError
from transforms.nets.foreign import Definition
from transforms.nets.greatspn import read_pnpro
from transforms.nets.pnml import read_pnml
from transforms.nets.settings import NetDefinition, NetSettings
from transforms.xml import parse_xml


def read_net(name: str, settings: NetSettings, data: bytes | None) -> Net:
    """`data` is the file's content, or None if it could not be read."""
    file = settings.file
    if file is None:
        return settings.net()
    if data is None:
        raise StudyError(f"{file} is missing or cannot be read. Give its path from the project folder.")
    try:
        is_toml = file.lower().endswith(".toml")
        found = _read_toml(data) if is_toml else _read_xml(file, data, settings.time_unit)
        definition = NetDefinition.model_validate(_overlaid(found, settings))
        if not is_toml and not any(each.delay for each in definition.transitions.values()):
            example = next(iter(definition.transitions), "NAME")
            raise NetError(
                "no transition has a timing that Meantime can read, so there is nothing to simulate. Give "
                f'delays in meantime.toml, such as delay = "8 h" under [net.{name}.transitions."{example}"].'
            )
        return definition.net()
    except NetError as error:
        raise StudyError(f"{file}: {error}") from None
    except ValidationError as errors:
        first = errors.errors()[0]
        where = " ".join(map(str, (file, *first["loc"])))
        raise StudyError(f"{where}: {first['msg'].removeprefix('Value error, ')}") from None


def _read_toml(data: bytes) -> Definition:
    try:
        found = tomllib.loads(data.decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise NetError("it is not UTF-8 text. Save it again as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise NetError(f"it is not valid TOML: {error}.") from None
    return NetDefinition.model_validate(found).model_dump(exclude_unset=True)


def _read_xml(file: str, data: bytes, unit_hours: float) -> Definition:
    root = parse_xml(file, data)
    return (read_pnpro if root.tag == "project" else read_pnml)(root, unit_hours)


def _overlaid(found: Definition, settings: NetSettings) -> Definition:
    typed: dict[str, Any] = settings.model_dump(include=set(NetDefinition.model_fields), exclude_unset=True)
    known = found.get("transitions", {})
    for name, keys in typed.get("transitions", {}).items():
        if name not in known and not keys.keys() & {"inputs", "outputs"}:
            raise NetError(unknown_name("transition", name, known))
        typed["transitions"][name] = known.get(name, {}) | keys
    for part, entries in typed.items():
        if isinstance(found.setdefault(part, {}), dict):
            found[part] |= entries
    return found
