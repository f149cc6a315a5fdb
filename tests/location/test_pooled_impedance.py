import numpy as np
import pytest

from faultrec.location.model import ImpliedImpedance
from faultrec.location.pooled_impedance import pool

Z = 5 + 50j


def test_noise_averages_out_and_the_instruments_errors_stay():
    noisy, biased = (pool([ImpliedImpedance(Z, 0.04, systematic)] * 100) for systematic in (0, 0.04))
    assert biased.bound == pytest.approx(10 * noisy.bound)
    assert biased.bound == pytest.approx(pool([ImpliedImpedance(Z, 0.04, 0.04)]).bound)


def test_an_event_that_contradicts_the_rest_is_left_out():
    found = pool([ImpliedImpedance(Z * factor, 0.02) for factor in (1, 1.3, 1.01, 0.99)])
    assert (found.z_ohm, found.events, found.left_out) == (pytest.approx(Z, rel=1e-4), 3, 1)


@pytest.mark.parametrize("factors", [(), (1, 1.3), (1, 1, 1.3, 1.3)])
def test_with_no_clear_majority_nothing_is_given(factors):
    assert pool([ImpliedImpedance(Z * factor, 0.02) for factor in factors]) is None


@pytest.mark.parametrize(("understated", "holds"), [(1, 0.96), (1.5, 0.9)])
def test_the_bound_holds_as_often_as_it_says(understated, holds):
    dice, held = np.random.default_rng(1), []
    for _ in range(1000):
        random = dice.uniform(0.01, 0.08, dice.integers(3, 9))
        errors = (dice.normal(size=2) * 0.01 + dice.normal(size=(len(random), 2)) * understated * random[:, None]) / 2
        events = zip(Z * np.exp(errors @ [1, 1j]), np.hypot(random, 0.01), strict=True)
        if found := pool([ImpliedImpedance(z_ohm, error, 0.01) for z_ohm, error in events]):
            held.append(abs(found.z_ohm - Z) <= found.bound * abs(found.z_ohm))
    assert len(held) > 950
    assert holds < np.mean(held) < 0.998
