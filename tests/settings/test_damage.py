"""Damaged settings give a sound line or a clear error, and a damaged side file stops nothing."""

import cmath
import re
import tempfile
from contextlib import suppress
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from faultrec.errors import InputError
from faultrec.settings.keys import KEYS, SECTIONS
from tests.settings import relay_texts, side_texts
from tests.settings.support import settings_of
from tests.settings.test_layout import BUILT

SIDE_FILES = [
    *side_texts.ALL,
    *relay_texts.WITH_THE_LINE.values(),
    *relay_texts.WITH_ZONES_ALONE.values(),
    *(each for files in relay_texts.ANSWERS.values() for each in files.items()),
]
NUMBERS = ["0", "-1", "1e-6", "1e6", "1e-320", "1e308", "nan", "inf", "9" * 400, "", "²", "90", "OFF"]
SPLINTERS = [*NUMBERS, ",", "\n", '"', "\0", "<", "/*", "[", "=", "\\", "\x1c"]
damages = st.lists(st.tuples(st.booleans(), st.floats(0, 1), st.sampled_from(SPLINTERS)), min_size=1, max_size=4)
many = settings(max_examples=300)


def damaged(text, damage):
    """Most splinters only break the syntax, so half of them replace a number."""
    for in_a_number, where, splinter in damage:
        spans = [found.span() for found in re.finditer(r"(?<![\w.])\d[\d.]*" if in_a_number else r"(?s).", text)]
        start, end = spans[int(where * (len(spans) - 1))] if spans else (0, 0)
        text = text[:start] + splinter + text[end:]
    return text


def assert_sound(found):
    assert all(0 < reach <= 1e6 for reach in found.zones.reach_pu) and all(s >= 0 for s in found.zones.delay_s)
    if line := found.line:
        assert all(z is None or (cmath.isfinite(z) and z.imag > 0) for z in (line.z1_ohm, line.z0_ohm, line.z0m_ohm))
        if layout := line.layout:
            places = [part.at_km for part in (*layout.taps, *layout.capacitors, *layout.reactors, *layout.towers)]
            assert all(0 <= km <= layout.length_km for km in places)
    if answer := found.relay_answer:
        assert cmath.isfinite((answer.location_km or 0) + (answer.location_pu or 0))


@many
@given(file=st.sampled_from(SIDE_FILES), damage=damages, toml=st.sampled_from([None, BUILT]))
def test_side_files(file, damage, toml):
    with tempfile.TemporaryDirectory() as folder:
        assert_sound(settings_of(Path(folder), toml, side_files={file[0]: damaged(file[1], damage)}))


@many
@given(damage=damages, in_towers=st.booleans(), station=st.sampled_from(["Eastfield", "Wind farm"]))
def test_a_line_as_built_and_its_towers(damage, in_towers, station):
    toml, towers = BUILT.replace("transposed", 'towers = "t.csv"\ntransposed'), "name,km,tap\nA,0\nB,39.5\nC,2,Plant"
    with tempfile.TemporaryDirectory() as folder, suppress(InputError):
        Path(folder, "t.csv").write_text(damaged(towers, damage) if in_towers else towers, encoding="utf-8")
        assert_sound(settings_of(Path(folder), toml if in_towers else damaged(toml, damage), station=station))


_PATHS = {section: section for section in SECTIONS} | {"parallel": "line.parallel"}
_KEYS = [f"{_PATHS.get(kind, f'line.{kind}.1')}.{key}" for kind, keys in KEYS.items() for key in keys]


@many
@given(
    assignments=st.lists(st.tuples(st.sampled_from(_KEYS), st.sampled_from(SPLINTERS)).map("=".join), max_size=3),
    toml=st.sampled_from([None, BUILT]),
)
def test_assignments(assignments, toml):
    with tempfile.TemporaryDirectory() as folder, suppress(InputError):
        assert_sound(settings_of(Path(folder), toml, {"assignments": tuple(assignments)}))
