"""A small XML tree that expands no entity and reads nothing but its text."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

from faultrec.settings.side.found import UnusableError

MAX_ELEMENTS = 300_000  # an .xrio has some 15,000 for each megabyte
MAX_DEPTH = 32


class Node(NamedTuple):
    """Names are in lower case, with no namespace prefix."""

    tag: str
    attributes: dict[str, str]
    children: list["Node"]
    text: list[str]

    def all(self, tag: str) -> Iterator["Node"]:
        for child in self.children:
            if child.tag == tag:
                yield child
            else:
                yield from child.all(tag)

    def attributes_of(self, tag: str) -> dict[str, str]:
        return next((node.attributes for node in self.all(tag)), {})

    def text_of(self, tag: str) -> str:
        return next(("".join(node.text).strip() for node in self.all(tag)), "")


def parse(text: str) -> Node:
    path = [Node("", {}, [], [])]
    count = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        if count > MAX_ELEMENTS or len(path) > MAX_DEPTH:
            raise UnusableError("it has too many XML elements, or nests them too deeply")
        node = Node(tag.rpartition(":")[2].lower(), {k.lower(): v for k, v in attributes.items()}, [], [])
        path[-1].children.append(node)
        path.append(node)

    def refuse_doctype(*_: object) -> None:
        raise UnusableError("it has a DOCTYPE, which could define entities")

    parser = expat.ParserCreate("utf-8")  # over the file's own declaration: the text is decoded already
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: path.pop()
    parser.CharacterDataHandler = lambda data: path[-1].text.append(data)
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(text.strip("\ufeff\0\x1a \t\r\n").encode("utf-8", "replace"), True)
    except expat.ExpatError as error:
        raise UnusableError(f"it is not well-formed XML ({error})") from None
    return path[0]
