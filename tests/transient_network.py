"""The network of `tests.network`, stepped through time, so that each source feeds its own decaying offset."""

import numpy as np

from tests.network import phase_matrix

STEPS_PER_SAMPLE = 8
ARC_GOES_OUT_A = 50.0  # rounds the corners of the arc's square wave


def transient_waves(network, recorder, arc_v=0.0):
    """Voltages and currents at M, (2, 3, samples), for a fault on the line that outlasts the record.

    `arc_v` adds to each faulted phase an arc that drops so many volts whatever its current.
    """
    omega, step_s = 2 * np.pi * recorder.frequency_hz, 1 / (recorder.rate_hz * STEPS_PER_SAMPLE)
    line = phase_matrix(*network.line)
    stretches = np.array([line * network.place, line * (1 - network.place)])
    sources = np.array([phase_matrix(*network.near), phase_matrix(*network.far)])
    ohm, henry = (sources + stretches).real, (sources + stretches).imag / omega
    healthy_v, healthy_i = np.array(network.phasors(False)).transpose(1, 0, 2)[..., None]

    def wave(phasors, step):
        angle = omega * (step * step_s - recorder.inception_s) + np.radians(recorder.phase_deg)
        return np.sqrt(2) * (phasors * np.exp(1j * angle)).real

    # Gear's second-order rule turns each side into a conductance and a current source.
    conductance, emf = np.linalg.inv(ohm + 1.5 * henry / step_s), healthy_v + sources @ healthy_i
    faulted = np.array([letter in network.type.rstrip("G") for letter in "ABC"])
    to_ground = network.type.endswith("G") / max(network.ground_ohm, 1e-6)
    older, last, samples = wave(healthy_i, -2), wave(healthy_i, -1), []
    for step in range(len(recorder.time_s) * STEPS_PER_SAMPLE):
        history = (2 * last - older / 2) / step_s
        injected = conductance @ (wave(emf, step) + henry @ history)
        admittance = conductance.sum(axis=0)
        if step * step_s >= recorder.inception_s:
            expected_a = (2 * last - older).sum(axis=0)[:, 0]
            paths = faulted / (max(network.arc_ohm, 1e-6) + arc_v / np.hypot(expected_a, ARC_GOES_OUT_A))
            admittance = admittance + np.diag(paths) - np.outer(paths, paths) / (paths.sum() + to_ground)
        fault_v = np.linalg.solve(admittance, injected.sum(axis=0))
        older, last = last, injected - conductance @ fault_v
        if step % STEPS_PER_SAMPLE == 0:
            slope = 1.5 * last[0] / step_s - history[0]
            samples.append([fault_v + stretches[0].real @ last[0] + stretches[0].imag @ slope / omega, last[0]])
    return np.array(samples)[..., 0].transpose(1, 2, 0)
