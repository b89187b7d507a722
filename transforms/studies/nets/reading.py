"""A net from its section of meantime.toml and the file that the section names."""

import tomllib
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from pydantic import ValidationError

from models.petri.errors import NetError, unknown_name
from models.petri.net import Net
from transforms.common.findings import Finding
from transforms.common.xml import not_read, parse_xml
from transforms.errors import StudyError
from transforms.studies.nets.foreign import Definition, NetFile
from transforms.studies.nets.greatspn import read_pnpro
from transforms.studies.nets.pnml import read_pnml
from transforms.studies.nets.settings import NetDefinition, NetSettings


def read_net(name: str, settings: NetSettings, data: bytes | str | None) -> tuple[Net, list[Finding]]:
    """`data` is the file's content, or the words for why it could not be read."""
    file = settings.file
    if file is None:
        return settings.net(), []
    if not isinstance(data, bytes):
        raise StudyError(f"{file} cannot be read: {data}. Give its path from the project folder.")
    try:
        is_toml = file.lower().endswith(".toml")
        found = _read_file(None if is_toml else parse_xml(file, data), data, settings)
        definition = NetDefinition.model_validate(_overlay_settings(found.definition, settings))
        if not is_toml and not any(each.delay for each in definition.transitions.values()):
            example = next(iter(definition.transitions), "NAME")
            raise NetError(
                "no transition has a timing that Meantime can read, so there is nothing to simulate. Give "
                f'delays in meantime.toml, such as delay = "8 h" under [net.{name}.transitions."{example}"].'
                + (f" It cannot read {found.unread[0]}." if found.unread else "")
            )
        return definition.net(), list(_findings(name, found))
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


def _read_file(root: Element | None, data: bytes, settings: NetSettings) -> NetFile:
    if root is not None and root.tag == "project":
        return read_pnpro(root, settings)
    if settings.parameters:
        raise NetError("parameters is for the templates of a GreatSPN project, and this is none. Remove it.")
    return NetFile(_read_toml(data)) if root is None else read_pnml(root, settings.time_unit)


def _findings(name: str, found: NetFile) -> Iterator[Finding]:
    if found.unread:
        yield not_read(name, found.unread)
    if found.templates:
        values = ", ".join(f"{template} = {value}" for template, value in found.templates.items())
        others = f" It also holds other values for {', '.join(found.disputed)}." if found.disputed else ""
        message = f"The file's templates are taken as {values}.{others} Set them with parameters."
        yield Finding("warning" if found.disputed else "info", "template_from_file", name, message)


def _overlay_settings(found: Definition, settings: NetSettings) -> Definition:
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
