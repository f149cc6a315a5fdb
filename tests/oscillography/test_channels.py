"""How channels are grouped and scaled, and where the other ends go."""

from datetime import datetime

import numpy as np
import pytest

import faultrec
from faultrec.oscillography.gather import of_records
from tests.cli.support import LINE, write_fault
from tests.comtrade_writer import Analog, write_record


def gathered(path, *remotes):
    return of_records(faultrec.read(path), [faultrec.read(each) for each in remotes], None)


def names(end):
    return [[channel.name for channel in group.channels] for group in end.groups]


def recorded(folder):
    return {channel.id: channel.values() for channel in faultrec.read(write_fault(folder)).analog}


def test_the_analysed_circuit_comes_first_and_each_channel_appears_once(tmp_path):
    path = write_fault(tmp_path, prefixes=("North ", "South "), settings=f'{LINE}[channels]\ncircuit = "South"')
    (end,) = gathered(path).ends
    assert names(end) == [[f"{prefix}{phase}" for phase in "ABC"] for prefix in ("V", "South I", "North I")]
    assert [group.analysed for group in end.groups] == [True, True, False]


def test_the_settings_ratio_and_polarity_apply_and_an_unknown_ratio_is_not_called_primary(tmp_path):
    values = recorded(tmp_path) | {"IN": np.zeros(640)}
    analog = [
        Analog(name, name[0].replace("I", "A"), row / (2000 if name[0] == "V" else 400), side="S")
        for name, row in values.items()
    ]
    analog[3].values = -analog[3].values
    (tmp_path / "faultrec.toml").write_text('[channels]\nct_ratio = 400\nvt_ratio = 2000\nreversed = ["IA"]')
    _, currents, neutral = gathered(write_record(tmp_path, "s", 1600, analog)).ends[0].groups
    first = currents.channels[0]
    assert (first.name, first.scale.side) == ("IA (reversed)", "primary")
    assert (first.scale.factor, first.scale.secondary_factor) == pytest.approx((-400, -1))
    assert neutral.channels[0].scale.side == "as recorded"


@pytest.mark.parametrize("currents", [("IA", "IB", "IC"), ()])
def test_line_to_line_voltages_are_kept_beside_the_phases_worked_out_from_them(tmp_path, currents):
    values = recorded(tmp_path)
    analog = [(f"V{x}{y}", "V", values[f"V{x}"] - values[f"V{y}"]) for x, y in ("AB", "BC", "CA")]
    (end,) = gathered(write_record(tmp_path, "s", 1600, analog + [(each, "A", values[each]) for each in currents])).ends
    (phases,) = [group for group in end.groups if group.channels[0].name == "VA (worked out)"]
    assert ["VAB"] in names(end) and not phases.has_zero_sequence
    assert phases.channels[0].values()[:100] == pytest.approx(values["VA"][:100], abs=50)


@pytest.mark.parametrize(("second", "alignment", "shift_s"), [(12, "clock", 0.1), (40, "trigger", -0.05)])
def test_with_no_analysis_an_end_is_placed_by_its_clock_or_else_its_trigger(tmp_path, second, alignment, shift_s):
    analog = [("VA", "V", recorded(tmp_path)["VA"])]
    far = write_record(tmp_path, "n", 1600, analog, start=datetime(2024, 3, 4, 10, 11, second, 100_000), trigger_s=0.05)
    end = gathered(write_record(tmp_path, "m", 1600, analog), far).ends[1]
    assert (end.alignment, end.shift_s) == (alignment, pytest.approx(shift_s))
