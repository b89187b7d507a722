"""Reading other tools' XML safely: no entities, nothing fetched, and errors that name the line."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from transforms.common.findings import Finding
from transforms.errors import StudyError

_NAMESPACE_END = " "


def parse_xml(file: str, data: bytes) -> Element:
    """The root element, with namespaces stripped from tags and attributes. `file` is for messages."""
    builder = TreeBuilder()
    parser = expat.ParserCreate(namespace_separator=_NAMESPACE_END)

    def start(tag: str, attributes: dict[str, str]) -> None:
        builder.start(_local(tag), {_local(name): value for name, value in attributes.items()})

    def refuse_entity(name: str, *_: object) -> None:
        raise StudyError(
            f"{file}, line {parser.CurrentLineNumber}: the XML entity '{name}' is refused, because "
            "entities can read other files or exhaust memory. Write its text in place."
        )

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: builder.end(_local(tag))
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_entity
    parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        raise StudyError(
            f"{file}, line {error.lineno}: this is not well-formed XML ({expat.ErrorString(error.code)}). "
            "Mend that line, or export the file again."
        ) from None
    except (LookupError, ValueError) as error:
        raise StudyError(
            f"{file}, line 1: its encoding cannot be read ({error}). Save it as UTF-8."
        ) from None
    return builder.close()


def _local(name: str) -> str:
    return name.rpartition(_NAMESPACE_END)[2]


class Understood(NamedTuple):
    """What a reader takes from one kind of element: names between spaces, which may hold a `*`."""

    attributes: str = ""
    children: str = ""


def list_unknown_markup(
    root: Element, grammar: Mapping[str, Understood], cosmetic: Collection[str]
) -> list[str]:
    """Words for each kind of element and attribute that is neither in the grammar nor cosmetic.

    An element that the grammar allows but does not describe is left to its reader, with all that it holds.
    """
    found: dict[str, str] = {}
    pending = [(root, "")]
    for element, outer in pending:
        name = element.get("name") or element.get("id")
        place = f" in '{name}'" if name else outer
        attributes, children = grammar[element.tag]
        for attribute in _outside(attributes, element.attrib):
            found.setdefault(f"the attribute '{attribute}' of <{element.tag}>", place)
        strangers = set(_outside(children, {child.tag for child in element if child.tag not in cosmetic}))
        for child in element:
            if child.tag in strangers:
                found.setdefault(f"<{child.tag}>", place)
            elif child.tag in grammar:
                pending.append((child, place))
    return [what + place for what, place in found.items()]


def not_read(study: str, parts: Sequence[str]) -> Finding:
    more = f"; and {len(parts) - 10:,} more" if parts[10:] else ""
    message = (
        f"Meantime does not read these parts of the file, so the results leave them out: "
        f"{'; '.join(parts[:10])}{more}. Check that the answer does not depend on them."
    )
    return Finding("warning", "file_part_not_read", study, message)


def _outside(patterns: str, names: Collection[str]) -> Iterator[str]:
    known = patterns.split()
    return (name for name in names if name not in known and not any(fnmatchcase(name, p) for p in known))
