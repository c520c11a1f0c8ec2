"""XML to a small tree with line numbers. No entity is expanded and nothing is fetched."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.text import at_line, check_count, check_size
from persist_ros.model.errors import InputError


@dataclass(slots=True)
class Element:
    """An element. Its tag and attribute names are in lower case, without a prefix."""

    tag: str
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list[Element] = field(default_factory=list)

    def each(self, tag: str) -> list[Element]:
        """The children with this tag."""
        return [child for child in self.children if child.tag == tag]

    def find(self, *tags: str) -> Iterator[Element]:
        """The descendants with any of these tags, in order, but not those within one another."""
        for child in self.children:
            if child.tag in tags:
                yield child
            else:
                yield from child.find(*tags)

    def text_of(self, tag: str) -> str:
        """The text of the first child with this tag, or nothing."""
        return next((child.text for child in self.each(tag)), "")


def parse_xml(text: str, file: Path) -> Element:
    """The root element of `text`."""
    check_size(file, len(text), caps.MARKUP_BYTES)
    count = max(text.count("<") - text.count("</"), text.count("=") / 4)
    check_count(file, count, caps.VALUES, "elements", "Thin it out, or use CSV.")
    body = text.lstrip()
    blank_lines = text.count("\n", 0, len(text) - len(body))
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    stack: list[tuple[Element, list[str]]] = [(Element("", {}, 0), [])]

    def refuse(problem: str, remedy: str) -> InputError:
        return InputError(at_line(file, parser.CurrentLineNumber + blank_lines), problem, remedy)

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(stack) > caps.NESTING:
            raise refuse(f"is nested past the limit of {caps.NESTING} levels", "Flatten it.")
        named = {_local(name): value for name, value in attributes.items()}
        element = Element(_local(tag), named, parser.CurrentLineNumber + blank_lines)
        stack[-1][0].children.append(element)
        stack.append((element, []))

    def end(_: str) -> None:
        element, pieces = stack.pop()
        element.text = "".join(pieces).strip()

    def doctype(_name: str, _system: object, _public: object, declares: bool) -> None:
        if declares:
            raise refuse(
                "declares XML entities or defaults, and the limit is none", "Remove the DOCTYPE."
            )

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = lambda piece: stack[-1][1].append(piece)
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(body.encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise refuse(
            f"is not valid XML ({expat.ErrorString(error.code)})", "Mend it, or export it again."
        ) from None
    return stack[0][0].children[0]


def _local(name: str) -> str:
    return name.rpartition(":")[2].lower()
