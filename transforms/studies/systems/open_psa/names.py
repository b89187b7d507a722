"""Definitions, and the scopes in which their names are known."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from transforms.errors import StudyError

Scope = tuple[str, ...]


def contents(element: Element) -> list[Element]:
    return [child for child in element if child.tag not in ("label", "attributes")]


def truth(element: Element, owner: str) -> bool:
    written = element.get("value", "").strip()
    if written not in ("true", "false", "1", "0"):
        raise StudyError(f"In '{owner}', <{element.tag}> needs value=\"true\" or \"false\", not '{written}'.")
    return written in ("true", "1")


class Definition(NamedTuple):
    name: str
    scope: Scope
    element: Element

    @property
    def body(self) -> Element | None:
        found = contents(self.element)
        if len(found) > 1:
            raise StudyError(f"'{self.name}' has {len(found)} formulas. Join them in one, such as <or>.")
        return found[0] if found else None


class Namespace:
    """A public name is known everywhere; a private one in its container, and elsewhere by its dotted path."""

    def __init__(self) -> None:
        self.definitions: dict[str, Definition] = {}
        self._by_path: dict[str, str] = {}

    def add(self, file: str, element: Element, scope: Scope, is_private: bool) -> str:
        if not (name := element.get("name")):
            raise StudyError(f"{file}: a <{element.tag}> has no name.")
        path = ".".join((*scope, name))
        name = self._by_path[path] = path if is_private else name
        if name in self.definitions:
            raise StudyError(f"{file}: '{name}' is defined twice. Remove or rename one.")
        self.definitions[name] = Definition(name, scope, element)
        return name

    def resolve(self, mention: Element, scope: Scope) -> str:
        name = mention.get("name", "")
        paths = (".".join((*scope[:depth], name)) for depth in range(len(scope), -1, -1))
        return next((self._by_path[path] for path in paths if path in self._by_path), name)
