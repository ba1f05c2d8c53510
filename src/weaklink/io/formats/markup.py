"""XML as a stream of elements, in little memory and with no entities."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from xml.parsers import expat

from weaklink.io.files import limits
from weaklink.io.files.source import Source


@dataclass(slots=True)
class Element:
    tag: str
    """Without its namespace, since producers disagree on those."""
    attributes: dict[str, str]
    row: int
    parent: "Element | None"
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def get(self, name: str) -> str | None:
        return self.attributes.get(name, "").strip() or None

    def find(self, tag: str) -> Iterator["Element"]:
        """The elements with this tag, at any depth below."""
        for child in self.children:
            if child.tag == tag:
                yield child
            elif child.children:
                yield from child.find(tag)


def walk(source: Source, handlers: Mapping[str, Callable[[Element], None]]) -> None:
    """Hand each element to its tag's handler as it closes, and then forget it."""
    parser = expat.ParserCreate("utf-8")
    stack = [Element("", {}, 0, None)]

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(stack) > limits.NESTING:
            raise source.error(parser.CurrentLineNumber, limits.TOO_DEEP)
        stack.append(Element(name.rpartition(":")[2], attributes, parser.CurrentLineNumber, stack[-1]))

    def end(name: str) -> None:
        element = stack.pop()
        if handler := handlers.get(element.tag):
            handler(element)
            element.children.clear()
        else:
            stack[-1].children.append(element)

    def characters(text: str) -> None:
        if stack[-1].pieces or not text.isspace():
            stack[-1].pieces.append(text)

    def doctype(name: str, system: str | None, public: str | None, has_definitions: bool) -> None:
        if has_definitions:
            complaint = "XML entities and other definitions are not read; remove the DOCTYPE."
            raise source.error(parser.CurrentLineNumber, complaint)

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, doctype
    try:
        parser.Parse(source.utf8.lstrip(), True)
    except expat.ExpatError as error:
        complaint = f"the XML is damaged ({expat.ErrorString(error.code)}); export the file again."
        raise source.error(error.lineno, complaint) from None
