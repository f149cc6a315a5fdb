"""Write a SEL compressed event, for tests. It shares no code with the reader.

write_cev(folder / "r.cev", {"IA": ia, "VA(kV)": va}, {"TRIP": trip}, per_cycle=4)
"""

import numpy as np

CLOCK = {"MONTH": 3, "DAY": 4, "YEAR": 2024, "HOUR": 10, "MIN": 11, "SEC": 12, "MSEC": 500}
IDENTITY = {"FID": "FID=SEL-311C-R100-V0-Z001001-D20200101"}


def cosine_filtered(values, per_cycle):
    """What a relay's one-cycle cosine filter makes of samples that are steady in their first cycle."""
    kernel = 2 / per_cycle * np.cos(2 * np.pi * np.arange(per_cycle) / per_cycle)
    padded = np.concatenate([values[..., :per_cycle], values], axis=-1)
    return np.apply_along_axis(np.convolve, -1, padded, kernel, "valid")[..., 1:]


def line(*fields):
    text = "".join(f"{field}," for field in fields)
    return f'{text}"{sum(text.encode()) % 2**16:04X}"'


def pair(values):
    return [line(*map(_quoted, values)), line(*map(_quoted, values.values()))]


def write_cev(
    path,
    analog,
    digital=None,
    *,
    per_cycle=4,
    frequency_hz=50.0,
    trigger=0,
    identity=IDENTITY,
    clock=CLOCK,
    summary=(),
    settings=None,
    divisor=2**0.5,
    decimals=3,
    states_every=1,
    newline="\r\n",
):
    """`analog` holds instantaneous values by column name, and `digital` states by name, or as a list of pairs.

    `summary` adds fields to the usual ones. With None for it, `identity` or `clock`, those two lines are left out.
    """
    digital = list(digital.items() if isinstance(digital, dict) else digital or [])
    table = np.column_stack(list(analog.values())) / divisor
    states = np.packbits(np.array([bits for _, bits in digital], bool).reshape(len(digital), len(table)).T, axis=1)
    if summary is not None:
        sampling = {"SAM/CYC_A": per_cycle, "SAM/CYC_D": per_cycle // states_every}
        summary = {"FREQ": frequency_hz, **sampling, "NUM_OF_CYC": len(table) / per_cycle, **dict(summary)}
    lines = [text for values in (identity, clock, summary) if values for text in pair(values)]
    lines.append(line(*map(_quoted, [*analog, "TRIG", " ".join(name for name, _ in digital)])))
    for row, (values, word) in enumerate(zip(table, states, strict=True)):
        numbers = (f"{value:.{decimals}f}" if np.isfinite(value) else "$$$$$" for value in values)
        bits = word.tobytes().hex().upper() if row % states_every == 0 else ""
        lines.append(line(*numbers, ">" if row == trigger else " ", _quoted(bits)))
    if settings is not None:
        lines += [line('"SETTINGS"'), line(_quoted(f"\n{settings}\n".replace("\n", newline)))]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes("".join(text + newline for text in lines).encode())
    return path


def _quoted(value):
    return f'"{value}"' if isinstance(value, str) else value
