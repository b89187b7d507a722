"""The values of a GreatSPN net's constants and template parameters."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element

from models.petri.errors import NetError, unknown_name
from models.petri.expression import parse, rewritten
from transforms.studies.nets.foreign import constant


class NamedValues:
    """A template takes its value from the settings, else the project's measures, else its last binding.

    `from_file` says which values the file gave, and `disputed` names those for which it has others too.
    """

    def __init__(self, project: Element, net: Element, stated: Mapping[str, float]) -> None:
        templates = {each.get("name", ""): each for each in net.iter("template")}
        formulas = {each.get("name", ""): each.get("value", "") for each in net.iter("constant")}
        if strangers := [name for name in stated if name not in templates and name not in formulas]:
            raise NetError(unknown_name("template or constant", strangers[0], [*templates, *formulas]))
        self.from_file: dict[str, str] = {}
        self.disputed: list[str] = []
        for name, template in templates.items():
            if name not in stated:
                self._bind(name, template, project)
            elif template.get("type") == "INTEGER" and stated[name] % 1:
                raise NetError(f"the template '{name}' is an integer, and parameters gives {stated[name]:g}.")
        self._unbound = {
            name: name for name in templates if name not in stated and name not in self.from_file
        }
        self._values = {"True": "1", "False": "0"}
        self._evaluate(formulas | self.from_file | {name: repr(value) for name, value in stated.items()})

    def _bind(self, name: str, template: Element, project: Element) -> None:
        assignments = [
            each for each in project.iterfind("measures//assignment") if each.get("varname") == name
        ]
        values = [
            each.get("single-val", "").strip()
            if each.get("bind-model", "SINGLE_VALUE") == "SINGLE_VALUE"
            else None
            for each in assignments
        ]
        offered = list(dict.fromkeys(filter(None, [*values, template.get("last-binding", "").strip()])))
        if offered:
            self.from_file[name] = offered[0]
            if offered[1:] or None in values:
                self.disputed.append(name)

    def _evaluate(self, formulas: dict[str, str]) -> None:
        """Works out values declared in any order. One that needs an unbound template is unbound too."""
        while formulas:
            needs = {name: parse(rewritten(text, self._values)).places for name, text in formulas.items()}
            ready = [name for name in formulas if formulas.keys().isdisjoint(needs[name])]
            if not ready:
                raise NetError(f"the constant '{next(iter(formulas))}' rests on a cycle. Give it a number.")
            for name in ready:
                text = rewritten(formulas.pop(name), self._values)
                if template := self.unbound_template(text):
                    self._unbound[name] = template
                else:
                    self._values[name] = repr(constant(text, f"The value of '{name}'"))

    def unbound_template(self, text: str) -> str | None:
        """A template that the text needs, and that has no value."""
        return next(
            (self._unbound[name] for name in self._unbound if rewritten(text, {name: ""}) != text.strip()),
            None,
        )

    def filled_in(self, text: str) -> str:
        if template := self.unbound_template(text):
            raise NetError(
                f"the template '{template}' has no value. Give one in meantime.toml, such as "
                f"parameters = {{ {template} = 3 }}."
            )
        return rewritten(text, self._values)
