"""The definitions in a model's files and in the files that those include."""

import posixpath
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element

from transforms.common.xml import Understood, list_unknown_markup, parse_xml
from transforms.errors import StudyError
from transforms.studies.systems.open_psa.names import Scope

# The bytes of each file by its path from the project folder, or the words for why it could not be read.
Files = Mapping[str, bytes | str]

EVENTS = ("define-gate", "define-basic-event", "define-house-event")
ALIGNMENTS = ("define-alignment", "define-mission")
_DEFINITIONS = (*EVENTS, *ALIGNMENTS, "define-parameter", "define-CCF-group")
_ROOTS = ("opsa-mef", "open-psa")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_MOST_INCLUDES = 1000
_WHOLE_FILE = ("xpointer(/opsa-mef/*)", "element(/1)")

_CONTENTS = " ".join((*_DEFINITIONS, *_CONTAINERS, "include"))
_OPERATIONS = (
    "and or not xor nand nor iff imply null exponential Weibull GLM periodic-test uniform-deviate "
    "normal-deviate lognormal-deviate gamma-deviate beta-deviate pi pow mean neg abs exp log log10 sqrt add "
    "sub mul div min max distribution"
)
# Formulas and expressions take any child here, because their own readers refuse what they do not know.
_GRAMMAR = {
    **dict.fromkeys(_ROOTS, Understood("name *chemaLocation", _CONTENTS)),
    **dict.fromkeys(_CONTAINERS, Understood("name role", _CONTENTS)),
    **dict.fromkeys(EVENTS, Understood("name role", "*")),
    **dict.fromkeys(ALIGNMENTS, Understood("name", "define-phase")),
    **dict.fromkeys(_OPERATIONS.split(), Understood("", "*")),
    **dict.fromkeys(("gate", "basic-event", "house-event"), Understood("name")),
    **dict.fromkeys(("float", "int", "bool", "constant"), Understood("value")),
    "event": Understood("name type"),
    "atleast": Understood("min", "*"),
    "cardinality": Understood("min max", "*"),
    "define-parameter": Understood("name role unit", "*"),
    "parameter": Understood("name unit"),
    "system-mission-time": Understood("unit"),
    "define-CCF-group": Understood("name role model", "members distribution factors factor"),
    "members": Understood("", "*"),
    "factors": Understood("", "factor"),
    "factor": Understood("level", "*"),
    "define-phase": Understood("name time-fraction", "*"),
    "set-house-event": Understood("name direction", "*"),
    "include": Understood("file href xpointer parse", "fallback"),
}


class Placed(NamedTuple):
    """An element, and where it stands."""

    file: str
    element: Element
    scope: Scope = ()
    is_private: bool = False


def included_paths(file: str, data: bytes) -> list[str]:
    """The files that this one includes. A faulty file has none; reading it reports the fault."""
    try:
        return [_path(file, element) for element in parse_xml(file, data).iter("include")]
    except StudyError:
        return []


def _path(file: str, include: Element) -> str:
    """Open-PSA's own include names a `file`, and XInclude's an `href`, from the including file's folder."""
    written = (include.get("file") or include.get("href") or "").strip().replace("\\", "/")
    return posixpath.normpath(posixpath.join(posixpath.dirname(file.replace("\\", "/")), written))


class Documents:
    """`unread` has words for what the files hold and Meantime does not read."""

    def __init__(self, files: Files, listed: Iterable[str]) -> None:
        self._files = files
        self._seen: set[tuple[str, Scope]] = set()
        self.unread: list[str] = []
        self.definitions = [each for file in listed for each in self._model_elements(file)]

    def _model_elements(self, file: str) -> Iterator[Placed]:
        if isinstance(data := self._files[file], str):
            raise StudyError(f"{file} cannot be read: {data}. Give open_psa a path from the project folder.")
        root = parse_xml(file, data)
        if root.tag not in _ROOTS:
            raise StudyError(f"{file} is not an Open-PSA model: it begins with <{root.tag}>, not <opsa-mef>.")
        trail: tuple[str, ...] = (posixpath.normpath(file),)
        pending = [(each, trail) for each in self._skip_if_read(Placed(file, root))]
        for container, trail in pending:
            for element in container.element:
                role = element.get("role", "private" if container.is_private else "public")
                placed = container._replace(element=element, is_private=role == "private")
                if role not in ("private", "public"):
                    raise StudyError(f"{placed.file}: the role '{role}' is neither public nor private.")
                if element.tag == "define-substitution":
                    raise StudyError(
                        f"{placed.file}: <define-substitution> is not supported. Put its effect in gates."
                    )
                if element.tag == "include":
                    pending += [(each, (*trail, each.file)) for each in self._read_include(placed, trail)]
                elif element.tag in _CONTAINERS:
                    name = element.get("name")
                    pending.append((placed._replace(scope=(*placed.scope, name)) if name else placed, trail))
                elif element.tag in _DEFINITIONS:
                    yield placed

    def _read_include(self, include: Placed, trail: tuple[str, ...]) -> list[Placed]:
        element, path = include.element, _path(include.file, include.element)
        if element.get("parse", "xml") != "xml" or element.get("xpointer", _WHOLE_FILE[0]) not in _WHOLE_FILE:
            raise StudyError(f"{include.file} includes {path} as text or in part. Include the whole file.")
        if path in trail:
            raise StudyError(f"The includes form a cycle: {' -> '.join((*trail, path))}. Remove one.")
        if isinstance(data := self._files.get(path, "it was not found"), str):
            raise StudyError(f"{include.file} includes {path}, which cannot be read: {data}.")
        if len(self._seen) > _MOST_INCLUDES:
            raise StudyError(f"The model has more than {_MOST_INCLUDES:,} includes, which is the limit.")
        root = parse_xml(path, data)
        if root.tag not in _ROOTS:
            fragment, root = root, Element(_ROOTS[0])
            root.append(fragment)
        return self._skip_if_read(include._replace(file=path, element=root))

    def _skip_if_read(self, root: Placed) -> list[Placed]:
        """A file that is listed and also included, or included twice, is read once."""
        if (key := (posixpath.normpath(root.file), root.scope)) in self._seen:
            return []
        self._seen.add(key)
        strangers = list_unknown_markup(root.element, _GRAMMAR, cosmetic=("label", "attributes"))
        self.unread += [f"{what} ({root.file})" for what in strangers]
        return [root]
