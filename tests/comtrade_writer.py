"""Write a COMTRADE record in any form, for tests.

    write_record(folder, "r", 1600, [Analog("VA", "kV", va), Analog("IA", "A", ia)], {"TRIP": trip})

It shares no code with the reader, so that the two check each other.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

SAMPLE_TYPES = {"BINARY": "<i2", "BINARY32": "<i4", "FLOAT32": "<f4"}
FULL_SCALE = {"ASCII": 99998, "BINARY": 32767, "BINARY32": 2**31 - 1, "FLOAT32": 1}
MISSING = {"ASCII": 99999, "BINARY": -(2**15), "BINARY32": -(2**31), "FLOAT32": np.nan}


@dataclass
class Analog:
    """`values` are in `unit`, NaN where missing. They fill the range of the format unless `scale` is given."""

    id: str
    unit: str
    values: np.ndarray
    phase: str = ""
    circuit: str = ""
    skew_us: float = 0.0
    primary: float = 1.0
    secondary: float = 1.0
    side: str = "P"
    scale: float | None = None
    offset: float = 0.0


def write_record(
    folder,
    name,
    time,
    analog,
    digital=None,
    *,
    kind="BINARY",
    revision="1999",
    station="Eastfield",
    recorder="Relay 1",
    frequency_hz=50,
    start=datetime(2024, 3, 4, 10, 11, 12),
    trigger_s=0.0,
    stamps=None,
    multiplier=1.0,
    time_code="0",
    encoding="utf-8",
    newline="\r\n",
    single_file=False,
    side_files=None,
):
    """Write `name`.cfg and .dat, or `name`.cff, and return the path to open.

    time        a rate in Hz, a list of (rate, last sample), or an array of seconds (time stamps only)
    analog      `Analog`s, or tuples of their fields: (id, unit, values)
    digital     {id: states}, or a list of (id, states)
    stamps      the stamps to write in place of the true ones
    side_files  {".hdr": text}
    """
    analog = [channel if isinstance(channel, Analog) else Analog(*channel) for channel in analog]
    digital = list(digital.items() if isinstance(digital, dict) else digital or [])
    count = len(analog[0].values if analog else digital[0][1])
    rates, time_s = _time_axis(time, count)
    stamps = np.round(time_s * 1e6 / multiplier) if stamps is None else np.asarray(stamps)
    scales = [_scale(channel, kind) for channel in analog]
    old = revision == "1991"
    date = "%m/%d/%y,%H:%M:%S.%f" if old else "%d/%m/%Y,%H:%M:%S.%f"
    lines = [
        f"{station},{recorder}" + ("" if old else f",{revision}"),
        f"{len(analog) + len(digital)},{len(analog)}A,{len(digital)}D",
        *(_analog_line(n + 1, channel, scales[n], kind, old) for n, channel in enumerate(analog)),
        *(f"{n},{label},0" if old else f"{n},{label},,,0" for n, (label, _) in enumerate(digital, 1)),
        f"{frequency_hz}",
        f"{len(rates)}",
        *(f"{rate},{last}" for rate, last in rates or [(0, count)]),
        start.strftime(date),
        (start + timedelta(seconds=trigger_s)).strftime(date),
        kind,
        *([] if old else [f"{multiplier}"]),
        *([f"{time_code},{time_code}", "0,0"] if revision == "2013" else []),
    ]
    header = "".join(line + newline for line in lines)
    raw = [(np.asarray(c.values, float) - c.offset) / scale for c, scale in zip(analog, scales, strict=True)]
    raw = np.reshape(raw, (len(analog), count)).T
    raw = np.where(np.isnan(raw), MISSING[kind], raw if kind == "FLOAT32" else np.round(raw))
    states = np.array([values for _, values in digital], bool).reshape(len(digital), count).T
    data = _ascii_rows(stamps, raw, states, newline) if kind == "ASCII" else _binary_rows(stamps, raw, states, kind)
    side_files = side_files or {}
    if single_file:
        sections = {"CFG": header, **{suffix[1:].upper(): text + newline for suffix, text in side_files.items()}}
        sections["DAT ASCII" if kind == "ASCII" else f"DAT {kind}: {len(data)}"] = ""
        text = "".join(f"--- file type: {title} ---{newline}{body}" for title, body in sections.items())
        files = {".cff": text.encode(encoding) + data}
    else:
        files = {".cfg": header.encode(encoding), ".dat": data}
        files |= {suffix: text.encode(encoding) for suffix, text in side_files.items()}
    Path(folder).mkdir(parents=True, exist_ok=True)
    for suffix, content in files.items():
        Path(folder, name + suffix).write_bytes(content)
    return Path(folder, name + next(iter(files)))


def _time_axis(time, count):
    if isinstance(time, np.ndarray):
        return [], time
    rates = time if isinstance(time, list) else [(time, count)]
    steps = np.repeat([1 / rate for rate, _ in rates], np.diff([0, *(last for _, last in rates)]))
    return rates, np.cumsum(steps) - steps[0]


def _scale(channel, kind):
    if channel.scale is not None:
        return channel.scale
    peak = np.max(np.abs(np.nan_to_num(np.asarray(channel.values, float) - channel.offset)))
    # The margin keeps a peak from looking clipped.
    return 1.0 if kind == "FLOAT32" or peak == 0 else float(1.25 * peak / FULL_SCALE[kind])


def _analog_line(number, c, scale, kind, old):
    limit = "3.4e38" if kind == "FLOAT32" else FULL_SCALE[kind]
    line = f"{number},{c.id},{c.phase},{c.circuit},{c.unit},{scale},{c.offset},{c.skew_us},-{limit},{limit}"
    return line if old else f"{line},{c.primary},{c.secondary},{c.side}"


def _ascii_rows(stamps, raw, states, newline):
    table = np.column_stack([np.arange(1, len(raw) + 1), stamps, raw, states]).astype(np.int64)
    return "".join(",".join(map(str, row)) + newline for row in table.tolist()).encode()


def _binary_rows(stamps, raw, states, kind):
    counters = np.column_stack([np.arange(1, len(raw) + 1), stamps]).astype(np.int64).astype("<u4")
    words = np.packbits(np.pad(states, [(0, 0), (0, -states.shape[1] % 16)]), axis=1, bitorder="little")
    parts = [counters, raw.astype(SAMPLE_TYPES[kind]), words]
    return np.hstack([np.ascontiguousarray(part).view(np.uint8) for part in parts]).tobytes()
