"""The XML `.hdr` of ABB's 670 and 650 series, which lists the settings that were in force."""

from faultrec.records.model import Record
from faultrec.settings.side.found import Found
from faultrec.settings.side.vendors import add_parameters
from faultrec.settings.side.vendors.parameters import Parameter, Parameters
from faultrec.settings.side.xml_tree import parse


def read(text: str, name: str, record: Record | None) -> Found:
    """Those that changed during the recording lie deeper, and are passed over."""
    functions = [child for part in parse(text).all("settings") for child in part.children if child.tag == "function"]
    parameters = (
        Parameter(*(each.attributes.get(key, "")[:80] for key in ("name", "value", "unit")), path=f"/{title[:80]}")
        for function in functions
        if (title := function.attributes.get("name"))
        for each in function.children
    )
    found = Found()
    add_parameters(found, Parameters(parameters, name))
    return found
