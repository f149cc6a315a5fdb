"""What `info` prints, drawn from the same data as its JSON."""

from faultrec.report import words
from faultrec.report.data import Json
from faultrec.report.screen import Screen


def draw_contents(screen: Screen, info: Json) -> None:
    screen.say(info["record"], style="bold")
    screen.table(None, [(label, text) for label, text in _facts(info) if text])
    _circuits(screen, info["detected"]["circuits"])
    _analog(screen, info["analog"])
    _digital(screen, info["digital"])
    _settings(screen, info["detected"])


def _settings(screen: Screen, detected: Json) -> None:
    if detected["settings"]:
        screen.title("Settings")
        rows = [(key, each["value"], each["source"]) for key, each in detected["settings"].items()]
        screen.table(("key", "value", "from"), rows)
    if detected["circuits"] and "line.z1" not in detected["settings"]:
        screen.gap()
        screen.say("No line data is in use, so faults cannot be located. faultrec init writes a file to put it in.")


def _facts(info: Json) -> list[tuple[str, str | None]]:
    declared, found = info["frequency_hz"], info["detected"]["frequency_hz"]
    frequency = f"{declared:g} Hz" if declared else "not stated"
    if found and found != declared:
        frequency += f"; {found:g} Hz is used"
    samples = f"{info['samples']:,} over {words.time_words(info['duration_s'])}"
    if info["duration_s"] > 0:
        samples += f", a mean of {(info['samples'] - 1) / info['duration_s']:,.6g} a second"
    trigger_s = info["trigger_s"]
    return [
        ("Station", info["station"]),
        ("Recorder", info["recorder"]),
        ("Format", info["format"]),
        ("Encoding", info["encoding"]),
        ("Start", info["start"] and info["start"].replace("T", " ")),
        ("Trigger", None if trigger_s is None else f"{words.time_words(trigger_s)} after the first sample"),
        ("Frequency", frequency),
        ("Rotation", info["detected"]["rotation"]),
        ("Samples", samples),
        ("Side files", ", ".join(info["side_files"]) or "none"),
    ]


def _circuits(screen: Screen, circuits: list[Json]) -> None:
    screen.title(f"Circuits: {len(circuits)}" + "; * is analysed unless --circuit names another" * (len(circuits) > 1))
    for n, circuit in enumerate(circuits, 1):
        lead = f"{'*' if circuit['chosen'] and len(circuits) > 1 else ' '} {n:{len(str(len(circuits)))}}  "
        screen.say(circuit["name"], lead)
        for kind in ("currents", "voltages"):
            screen.say(", ".join(circuit[kind]) or "none", f"{' ' * len(lead)}  {kind}  ", lead_style="dim")


def _analog(screen: Screen, channels: list[Json]) -> None:
    screen.title(f"Analog channels: {len(channels)}")
    rows = [
        (str(n), each["id"], "no data" if each["max_abs"] is None else f"{each['max_abs']:.6g}", each["unit"])
        for n, each in enumerate(channels, 1)
    ]
    if rows:
        screen.table(("", "id", "peak", "unit"), rows, right=[0, 2])


def _digital(screen: Screen, channels: list[Json]) -> None:
    rows = [(str(n), each["id"], str(each["changes"])) for n, each in enumerate(channels, 1) if each["changes"]]
    screen.title(f"Digital channels: {len(channels)}" + (f", of which {len(rows)} changed" if channels else ""))
    if rows:
        screen.table(("", "id", "changes"), rows, right=[0])
