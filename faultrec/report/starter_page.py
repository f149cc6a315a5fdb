"""Lines of TOML, with what is not stated commented out."""

from faultrec.settings.model import Settings
from faultrec.settings.stated import DEFAULT


def _escaped(text: str) -> str:
    """Lone surrogates stand for bytes that no encoding explained; TOML cannot hold them."""
    text = text.encode("utf-8", "replace").decode()
    return "".join(c if c.isprintable() else f"\\u{ord(c):04x}" if c <= "\uffff" else f"\\U{ord(c):08x}" for c in text)


def toml(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return '"' + _escaped(value.replace("\\", "\\\\").replace('"', '\\"')) + '"'
    if isinstance(value, tuple):
        return "[" + ", ".join(map(toml, value)) + "]"
    return f"{value:.8g}"


class Page:
    def __init__(self, settings: Settings) -> None:
        self.lines: list[str] = []
        self._section = ""
        self._sources = {origin.key: origin.source for origin in settings.origins if origin.source != DEFAULT}

    def comment(self, text: str) -> None:
        self.lines.append(f"# {_escaped(text)}")

    def section(self, name: str, *comments: str, heading: str = "") -> None:
        self._section = name
        self.lines += ["", heading or f"[{name}]"]
        for comment in comments:
            self.comment(comment)

    def key(self, key: str, value: object, example: object = None, remark: str = "", origin: str = "") -> None:
        """`origin` is the value's name among the origins, where that is not `key`."""
        source = self._sources.get(f"{self._section}.{origin or key}") if value is not None else None
        self.write(key, example if value is None else value, bool(source), f"from {source}" if source else remark)

    def write(self, key: str, value: object, active: bool, remark: str = "") -> None:
        text = f"{'' if active else '# '}{key} = {toml(value)}"
        self.lines.append(f"{text:35} # {_escaped(remark)}" if remark else text)

    def tables(self, tables: list[tuple[str, dict[str, object]]], example_of: str = "") -> None:
        """By heading. An example is commented out whole."""
        self.lines += ["", f"# {example_of}"] if example_of else [""]
        for heading, values in tables:
            self.lines.append(f"# {heading}" if example_of else heading)
            self.values(values, active=not example_of)

    def values(self, values: dict[str, object], active: bool = True) -> None:
        """An impedance's key has {} in place of its r or x."""
        for key, value in values.items():
            if isinstance(value, complex):
                self.write(key.format("r"), value.real, active)
                self.write(key.format("x"), value.imag, active)
            elif value is not None:
                self.write(key, value, active)

    def impedance(self, n: str, z: complex | None, example: complex, ending: str = "_ohm") -> None:
        self.key(f"r{n}{ending}", None if z is None else z.real, example.real, origin=f"z{n}")
        self.key(f"x{n}{ending}", None if z is None else z.imag, example.imag, origin=f"z{n}")
