"""What a relay at one end would have stored, as COMTRADE 1999 with binary samples."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import signal

from .circuit import BASE_MVA, Reals
from .network import FAULT_CYCLES, Run

CHANNELS = ["VA", "VB", "VC", "IA", "IB", "IC"]
SAMPLES_A_CYCLE = [20, 24, 32, 64, 80, 96]
ANTI_ALIAS_SHARE = 0.3  # of the sampling rate, for a third-order Butterworth filter
VOLTAGE_NOISE_PU, CURRENT_NOISE_PU = 0.0005, 0.002
RATIO_ERROR, ANGLE_ERROR_DEG = 0.002, 0.1  # standard deviations, well within class 0.5
TRIGGER_DELAY_S = (0.004, 0.015)


@dataclass(frozen=True)
class Recording:
    """Samples in kV and A. `inception_s` counts from the first of them."""

    samples: Reals
    rate_hz: float
    frequency_hz: float
    inception_s: float
    trigger_s: float


def record(run: Run, end: str, rng: Generator, instrument_errors: bool) -> Recording:
    system, times = run.case.system, run.times
    rate_hz = system.frequency_hz * int(rng.choice(SAMPLES_A_CYCLE))
    anti_alias = signal.butter(3, ANTI_ALIAS_SHARE * rate_hz, fs=1 / times[1], output="sos")
    filtered = signal.sosfilt(anti_alias, run.ends[end])
    inception_s = rng.uniform(3.2, 4) / system.frequency_hz
    fault_s = rng.uniform(FAULT_CYCLES - 0.6, FAULT_CYCLES - 0.1) / system.frequency_hz
    instants = run.case.inception_s + np.arange(-inception_s, fault_s, 1 / rate_hz)

    gains = 1 + instrument_errors * rng.normal(0, RATIO_ERROR, 6)
    leads_s = instrument_errors * rng.normal(0, ANGLE_ERROR_DEG, 6) / 360 / system.frequency_hz
    samples = np.array([gains[k] * np.interp(instants + leads_s[k], times, filtered[k]) for k in range(6)])
    samples += rng.normal(size=samples.shape) * np.repeat([VOLTAGE_NOISE_PU, CURRENT_NOISE_PU], 3)[:, None]
    peaks = math.sqrt(2 / 3) * np.repeat([system.kv, 1000 * BASE_MVA / system.kv], 3)
    trigger_s = inception_s + rng.uniform(*TRIGGER_DELAY_S)
    return Recording(samples * peaks[:, None], rate_hz, system.frequency_hz, inception_s, trigger_s)


def write_comtrade(path: Path, station: str, recording: Recording, inception: datetime) -> None:
    count = recording.samples.shape[1]
    steps = [float(f"{np.abs(group).max() / 32000:.6g}") for group in np.split(recording.samples, 2) for _ in range(3)]
    start = inception - timedelta(seconds=recording.inception_s)
    lines = [f"{station},ngspice,1999", "6,6A,0D"]
    for number, (name, step) in enumerate(zip(CHANNELS, steps, strict=True), 1):
        lines.append(f"{number},{name},{name[1]},,{'kV' if name[0] == 'V' else 'A'},{step},0,0,-32767,32767,1,1,P")
    lines += [f"{recording.frequency_hz:g}", "1", f"{recording.rate_hz:g},{count}"]
    lines += [f"{moment:%d/%m/%Y,%H:%M:%S.%f}" for moment in (start, start + timedelta(seconds=recording.trigger_s))]
    path.write_text("\n".join([*lines, "BINARY", "1", ""]), newline="\r\n")

    rows = np.zeros(count, [("number", "<u4"), ("microseconds", "<u4"), ("values", "<i2", 6)])
    rows["number"] = np.arange(count) + 1
    rows["microseconds"] = np.round(np.arange(count) / recording.rate_hz * 1e6)
    rows["values"] = np.round(recording.samples.T / steps)
    path.with_suffix(".dat").write_bytes(rows.tobytes())
