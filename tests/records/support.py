"""The small record that these tests write, and ways to spoil and check it."""

import zipfile

import numpy as np
import pytest

from faultrec.errors import InputError
from faultrec.records import read_record

RATE_HZ = 1000
TIME_S = np.arange(100) / RATE_HZ
VOLTAGE = 100 * np.cos(2 * np.pi * 50 * TIME_S)
CURRENT = 400 * np.sin(2 * np.pi * 50 * TIME_S)
TRIP = TIME_S > 0.06
ROW_BYTES = 14  # in BINARY


def edit(path, old, new):
    old, new = (text.encode() if isinstance(text, str) else text for text in (old, new))
    content = path.read_bytes()
    assert old in content
    path.write_bytes(content.replace(old, new))
    return path


def set_line(path, number, text):
    """Replace a line, counted from 1 or back from -1; None removes it."""
    lines = path.read_text(encoding="utf-8").splitlines()
    index = number - 1 if number > 0 else len(lines) + number
    lines[index : index + 1] = [] if text is None else [text]
    path.write_bytes("".join(line + "\r\n" for line in lines).encode())
    return path


def change_data(path, change):
    data = path.with_suffix(".dat")
    data.write_bytes(change(data.read_bytes()))
    return path


def zipped(path, members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, source in members.items():
            archive.writestr(name, source if isinstance(source, bytes) else source.read_bytes())
    return path


def assert_same(path, *warned, rows=slice(None), **options):
    """The record reads as it was written, with one warning for each phrase and no other."""
    record = read_record(path, **options)
    np.testing.assert_allclose(record.time_s, TIME_S[rows], atol=1e-9)
    np.testing.assert_allclose(record.analog[0].values(), VOLTAGE[rows], atol=0.01)
    np.testing.assert_allclose(record.analog[1].values(), CURRENT[rows], atol=0.02)
    np.testing.assert_array_equal(record.digital[0].values(), TRIP[rows])
    assert_warned(record, *warned)
    return record


def assert_warned(record, *phrases):
    assert len(record.warnings) == len(phrases), record.warnings
    for warning, phrase in zip(record.warnings, phrases, strict=True):
        assert phrase in warning


def assert_refused(path, cause, **options):
    with pytest.raises(InputError) as refusal:
        read_record(path, **options)
    named, _, message = str(refusal.value).partition(f"{path}: ")
    assert not named
    assert cause in message
