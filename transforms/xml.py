"""Reading other tools' XML safely: no entities, nothing fetched, and errors that name the line."""

from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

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
