"""Records whose labels say one thing, and whose waveforms another."""

import numpy as np
import pytest

from faultrec.errors import InputError
from tests.circuits.build import TIME_S, amperes, channels, choose, kinds, noise, record, relay, volts, warned

CYCLE = 40  # samples


def rms(rows):
    padded = np.concatenate([rows[:, :CYCLE], rows], axis=1) ** 2
    return np.sqrt([np.convolve(row, np.ones(CYCLE) / CYCLE, "valid")[1:] for row in padded])


def held(rows, start_s, end_s, which=slice(None)):
    rows, during = rows.copy(), np.flatnonzero((start_s <= TIME_S) & (end_s > TIME_S))
    rows[which, during[0] : during[-1] + 1] = rows[which, during[0], None]
    return rows


@pytest.mark.parametrize("kept", [slice(None), slice(130, 470)], ids=["long", "mostly steps"])
def test_rms_values_are_refused(kept):
    trends = relay(rms(volts())[:, kept], rms(amperes(load=5))[:, kept], time_s=TIME_S[kept] - TIME_S[kept][0])
    with pytest.raises(InputError, match="never alternate: they are RMS"):
        choose(trends)


def test_rms_voltages_are_left_out():
    circuit = choose(relay(rms(volts())))
    assert circuit.voltages is None
    assert warned(circuit, "VA, VB, VC never alternate")


def test_waves_are_no_trend_for_the_rms_values_that_follow_them():
    time_s = np.arange(4000) / 2000
    waves = (np.where(time_s < 0.2, rows, rms(rows)) for rows in (volts(time_s=time_s), amperes(time_s=time_s)))
    assert choose(relay(*waves, time_s=time_s)).voltages.ids == ("VA", "VB", "VC")


def test_a_wave_on_an_offset_is_no_trend():
    assert choose(relay(i=amperes() + 20_000)).currents.ids == ("IA", "IB", "IC")


def test_a_lost_half_is_refused():
    with pytest.raises(InputError, match="clipped at zero"):
        choose(relay(volts().clip(0), amperes().clip(0)))


@pytest.mark.parametrize("order", [[0, 1, 1], [0, 0, 2], [2, 1, 2]])
def test_a_phase_recorded_twice_is_doubted(order):
    for circuit in (choose(relay(v=volts()[order])), choose(relay(i=amperes()[order] + noise(1)))):
        assert circuit.miswired
        assert "recorded twice" in circuit.doubts[0].message


@pytest.mark.parametrize(("unit", "size", "level"), [("MV", 1e6, 127e3), ("mV", 1e6, 127e3), ("MV", 1e-3, 63.5)])
def test_the_size_tells_megavolts_from_millivolts(unit, size, level):
    expected = volts(level=level)
    circuit = choose(record(channels("VA,VB,VC", unit, expected / size), channels("IA,IB,IC", "A", amperes())))
    np.testing.assert_allclose(circuit.voltages.values, expected, atol=1e-6)
    assert warned(circuit, "read as mega") == (size > 1)


def test_a_mistyped_unit_is_its_neighbours():
    first, *others = volts() / 1000
    mistyped = channels("VA", "kW?", [first]) + channels("VB,VC", "kV", others)
    circuit = choose(record(mistyped, channels("IA,IB,IC", "A", amperes())))
    np.testing.assert_allclose(circuit.voltages.values, volts(), atol=1e-6)
    assert warned(circuit, "kV is assumed")


@pytest.mark.parametrize(("start_s", "end_s"), [(0.05, 0.06), (0.13, 0.135), (0.25, 1)])
def test_a_frozen_recorders_samples_are_missing(start_s, end_s):
    circuit = choose(relay(held(volts(), start_s, end_s), held(amperes(), start_s, end_s)))
    frozen = (start_s <= TIME_S) & (end_s > TIME_S)
    np.testing.assert_array_equal(np.isnan([*circuit.currents.values, *circuit.voltages.values]), [frozen] * 6)
    assert warned(circuit, f"frozen, repeating one row, from {start_s:.3f}")
    assert not kinds(circuit)


def test_a_stuck_channels_samples_are_missing():
    circuit = choose(relay(v=held(volts(), 0.12, 0.16, 1)))
    assert np.isnan(circuit.voltages.values).sum(axis=1).tolist() == [0, 80, 0]
    assert warned(circuit, "VB is stuck")


@pytest.mark.parametrize(
    "currents",
    [
        np.where(TIME_S < 0.2, amperes(), 300 + 25 * np.round(noise(0.25))),
        np.round(noise(0.5)) + 1,
        np.repeat(amperes()[:, ::5], 5, axis=1),
    ],
    ids=["an open line's offset", "an idle input", "every sample held"],
)
def test_what_stands_still_for_a_reason_is_kept(currents):
    circuit = choose(record(channels("IA,IB,IC", "A", currents)))
    assert np.isfinite(circuit.currents.values).all()
