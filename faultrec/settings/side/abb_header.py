"""The XML `.hdr` of ABB's 670 and 650 series, which lists the settings that were in force."""

from faultrec.records.model import Record
from faultrec.settings.side.found import Found
from faultrec.settings.side.vendors import add_parameters
from faultrec.settings.side.vendors.parameters import Parameter, Parameters
from faultrec.settings.side.xml_tree import Node, parse


def read(text: str, name: str, record: Record | None) -> Found:
    """Those that changed during the recording lie deeper, and are passed over."""
    functions = [child for part in parse(text).all("settings") for child in part.children if child.tag == "function"]
    parameters = (
        Parameter(_of(each, "name"), _of(each, "value"), _of(each, "unit"), f"/{_of(function, 'name')}")
        for function in functions
        for each in function.children
    )
    found = Found()
    add_parameters(found, Parameters(parameters, name))
    return found


def _of(node: Node, attribute: str) -> str:
    return node.attributes.get(attribute, "")[:80]
