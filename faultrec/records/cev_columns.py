"""The analog columns of a SEL compressed event: which are waveforms, their units, their scale and their rate."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from math import sqrt

import numpy as np

from faultrec.errors import InputError
from faultrec.records.cev_rows import Rows
from faultrec.records.cfg_lines import to_number
from faultrec.records.channels import warn_of_missing
from faultrec.records.model import AnalogChannel

_LONGEST_NAME = 200
_NAME_AND_UNIT = re.compile(r"(.+?) ?(?:\(([^()]*)\)|_?(kV|kA))")
_NO_WAVEFORM = re.compile(r"V?DC\d?|VBAT\w*|\w*(?:MAG|RMS|ANG|RST)\w*|\w+(?:FM|FA|\dM)", re.IGNORECASE)  # as IAWFM
_CURRENT = re.compile(r"(?:3|D)?I[ABCNGPQR0-2]\w*", re.IGNORECASE)
_VOLTAGE = re.compile(r"3?V[ABCNGS0-2]\w*", re.IGNORECASE)
_HIGHEST_KV = 1000  # a column with no unit is in kilovolts, unless it passes any grid's voltage
_RATES = np.array([4, 8, 12, 16, 32, 64, 128])  # samples a cycle that SEL relays write
_FEWEST_RAW = 16  # slower reports are filtered, and those are always divided by √2
_UNDIVIDED = (1.28, 1.7)  # a crest over the RMS value: √2, with the 15% that an offset adds to a one-cycle phasor


def samples_per_cycle(names: Sequence[str], rows: Rows) -> float:
    """From the currents' strongest line, for a report that does not say."""
    columns = [column for column, name in enumerate(names) if _CURRENT.fullmatch(_id_and_unit(name)[0])][:3]
    waves = np.nan_to_num([rows.values(column, 1.0) for column in columns]).reshape(len(columns), rows.length)
    power = (np.abs(np.fft.rfft(waves)) ** 2).sum(axis=0)
    power[: 1 + rows.length // (2 * _RATES[-1])] = 0  # an offset
    ratios = np.argmax(power) * _RATES / rows.length
    if not (np.abs(ratios - 1) < 0.1).any() or power.max() < 0.1 * power.sum():
        raise InputError("the report does not say how many samples a cycle it has, and its currents do not show it")
    return float(_RATES[np.abs(ratios - 1).argmin()])


def analog_channels(
    names: Sequence[str], rows: Rows, summary: Mapping[str, str], per_cycle: float, warnings: list[str]
) -> tuple[AnalogChannel, ...]:
    is_secondary = summary.get("PRIM_VAL", "").upper() == "NO"
    ids_and_units = [_id_and_unit(name) for name in names]
    peak_factor = sqrt(2)  # SEL divides the samples by it, so that a wave's crest is its RMS value
    if _is_undivided([name for name, _ in ids_and_units], rows, summary, round(per_cycle)):
        warnings.append("The samples match the summary's RMS currents as they stand, and are not multiplied by √2.")
        peak_factor = 1.0
    volts = [column for column, (name, unit) in enumerate(ids_and_units) if not unit and _VOLTAGE.fullmatch(name)]
    usual_v = "V" if is_secondary or (np.abs(rows.analog[:, volts]) > _HIGHEST_KV).any() else "kV"
    states_amperes = any(unit in ("A", "kA") for _, unit in ids_and_units)  # then the rest are in per unit
    channels, missing, guessed = [], [], []
    for column, (name, unit) in enumerate(ids_and_units):
        if name == "*":  # an input that this model lacks
            continue
        is_voltage = bool(_VOLTAGE.fullmatch(name))
        is_wave = is_voltage or bool(_CURRENT.fullmatch(name)) or unit in ("A", "kA", "V", "kV")
        is_wave = is_wave and not _NO_WAVEFORM.fullmatch(name)
        if is_wave and not unit and (is_voltage or not states_amperes):
            unit = usual_v if is_voltage else "A"
            guessed += [name] * is_voltage
        if is_wave and (blank := int(np.isnan(rows.analog[:, column]).sum())):
            missing.append((name, blank))
        ratio = to_number(summary.get(f"{'PTR' if is_voltage else 'CTR'}_{name}", "")) if is_secondary else None
        channels.append(
            AnalogChannel(
                name,
                unit,
                partial(rows.values, column, peak_factor if is_wave else 1.0),
                primary=ratio,
                secondary=1.0 if ratio else None,
                is_secondary=is_secondary,
                number=column + 1,
            )
        )
    if guessed:
        warnings.append(f"The report gives {', '.join(guessed[:6])} no unit; {usual_v} is assumed.")
    warn_of_missing(missing, warnings)
    return tuple(channels)


def _id_and_unit(name: str) -> tuple[str, str]:
    found = _NAME_AND_UNIT.fullmatch(name[:_LONGEST_NAME])
    return (found[1], found[2] or found[3] or "") if found else (name[:_LONGEST_NAME], "")


def _is_undivided(ids: Sequence[str], rows: Rows, summary: Mapping[str, str], cycle: int) -> bool:
    """Whether a raw report holds true instantaneous values, as the summary's fault current can show."""
    stated = {name: to_number(summary.get(name) or summary.get(f"{name}(A)", "")) or 0.0 for name in ("IA", "IB", "IC")}
    name = max(stated, key=stated.__getitem__)
    if not _FEWEST_RAW <= cycle < rows.length or stated[name] <= 0 or name not in ids:
        return False
    turned = np.nan_to_num(rows.values(ids.index(name), 1.0)) * np.exp(2j * np.pi * np.arange(rows.length) / cycle)
    sums = np.cumsum(turned)
    crests = np.abs(sums[cycle:] - sums[:-cycle]) * 2 / cycle
    crest = crests.max() if rows.summarised is None else crests[max(rows.summarised - cycle, 0)]
    return bool(_UNDIVIDED[0] * stated[name] < crest < _UNDIVIDED[1] * stated[name])
