"""The line, the zones and the ratios under each vendor's own names. Each module gives nothing for another's relay."""

import re

from faultrec.settings.side.found import Found, unread_zones
from faultrec.settings.side.vendors import abb, ge, micom, siemens
from faultrec.settings.side.vendors.parameters import Parameters

_DISTANCE_FUNCTION = re.compile(r"ZM\w*PDIS|\bdistance (?:z|prot|elem|set)|\bdist\. elem|/zone z?1\b", re.IGNORECASE)


def add_parameters(found: Found, p: Parameters) -> None:
    """The relay's own values replace any that are there, and its zones replace them all."""
    own = abb.read(p, found.warnings) | micom.read(p) | siemens.read(p) | ge.read(p)
    if "zones.reach1" in own:
        found.common = {key: stated for key, stated in found.common.items() if not key.startswith("zones.")}
    found.common |= own
    if "zones.reach1" not in found.common and any(map(_DISTANCE_FUNCTION.search, p.paths)):
        found.warnings.append(f"{p.file}: it names a distance function, but no zone could be read from it")
        found.common |= unread_zones(p.file)
