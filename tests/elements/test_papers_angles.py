"""Angles measured in the phase-selection paper (Aboelnaga and Azzouz) and the directional paper (Aarthi et al.)."""

import numpy as np
import pytest

from faultrec.elements.directional import sectors
from faultrec.elements.model import sector_of
from faultrec.elements.voltage_angles import SELECTOR
from faultrec.settings.model import Thresholds

TO_GROUND = {
    "AG": [(173.3, 0), (167.8, 0), (-130.9, 0.4), (-126.3, 0.5), (160.9, -11.9), (-116, 10.7), (182.4, 12.6)],
    "BG": [(-59.8, -120), (-8.5, -120), (-61.1, -118), (-4, -118)],
    "CG": [(63.5, 123.7), (116.6, 123.7), (120.7, 125), (59.6, 117.8), (104.9, 121.5)],
    "BCG": [(-24.9, -0.1), (64.3, 6.2), (-17.9, -69), (-24.6, -11.7), (-18.5, -77.8), (73.9, 17)],
    "CAG": [(120.8, -120), (169.6, -148), (-178, -127), (120.3, 167), (121.5, 174.5)],
    "ABG": [(-116, 121.7), (-51.9, 133), (-115.1, 53.9), (-45.3, 128.4), (-116.4, 52.3)],
}
BETWEEN_PHASES = {"BC": [-17.4, 58.6, -18.2, 67.4], "CA": [120.3, 168.1, 176.1, 152], "AB": [-117, -74.2, -60.6, -52.8]}


@pytest.mark.parametrize("kind", TO_GROUND)
def test_the_papers_ground_faults(kind):
    plus, zero = np.transpose(TO_GROUND[kind])
    assert set(SELECTOR.select(plus, zero, np.ones(len(plus), bool))) == {kind}


@pytest.mark.parametrize("kind", BETWEEN_PHASES)
def test_the_papers_faults_between_phases(kind):
    assert set(SELECTOR.select(np.array(BETWEEN_PHASES[kind]), np.zeros(4), np.zeros(4, bool))) == {kind}


def test_angles_that_name_different_phases_are_undecided():
    assert list(SELECTOR.select(np.array([-60.0]), np.array([0.0]), np.array([True]))) == ["undecided"]


@pytest.mark.parametrize(
    ("z_ohm", "forward", "reverse", "neither"),
    [
        (0.543 + 29.72j, [-59.5, -65.32], [122.89, 94.57], [-156.85, -96.21, -116.7, 47.57]),
        (39.38 + 129.35j, [-53.65], [106.4, 96.13], [-99.36]),
    ],
)
def test_the_papers_directional_sectors(z_ohm, forward, reverse, neither):
    papers = sectors(np.angle(z_ohm, deg=True), Thresholds(directional_sectors="paper"))
    expected = ["forward"] * len(forward) + ["reverse"] * len(reverse) + ["undecided"] * len(neither)
    assert list(sector_of(np.array(forward + reverse + neither), papers)) == expected


def test_a_relays_sectors_reach_a_right_angle_either_side_of_the_line():
    found = sector_of(np.array([9, -169, 11, -171]), sectors(80, Thresholds()))
    assert list(found) == ["forward", "forward", "reverse", "reverse"]
