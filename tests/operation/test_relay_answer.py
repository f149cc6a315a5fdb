"""What the relay itself made of the event."""

from tests.operation.support import BEYOND, ZONE1, resistance, trip_at

LENGTH = "length_km = 100\n"


def report(event, km):
    return {".hdr": f'FID=SEL-421\nEvent: {event}  Location: {km}\nTargets: INST ZONE_1\n"LL",100\n"LLUNIT",km\n'}


def test_only_what_rose_with_the_trip_tripped_it(tmp_path):
    digital = {"67G1T": [0.049], "51GT": [0.005, 0.015], "Z2G": [0.02], "87L": [0.09]}
    assert trip_at(tmp_path, 0.05, ZONE1, digital=digital).relay_answer.tripped_by == ("67G1T",)
    assert trip_at(tmp_path, 0.05, ZONE1).relay_answer is None


def test_a_report_that_agrees(tmp_path):
    answer = trip_at(tmp_path, 0.02, ZONE1 | resistance(1), settings=LENGTH, side_files=report("AG T", 52)).relay_answer
    assert (answer.type, answer.location_km, answer.targets) == ("AG", 52, ("INST", "ZONE_1"))
    assert answer.differences == ()


def test_a_report_that_differs(tmp_path):
    answer = trip_at(tmp_path, 0.02, ZONE1 | resistance(1), settings=LENGTH, side_files=report("CA T", 70)).relay_answer
    assert answer.differences == (
        "Its type, CA, differs from the AG found here.",
        "Its location, 0.70 pu, lies outside the 0.45 to 0.55 found here.",
    )


def test_a_zone_1_that_saw_a_fault_off_the_line(tmp_path):
    (difference,) = trip_at(tmp_path, 0.02, BEYOND, digital={"Z1G": [0.018]}).relay_answer.differences
    assert "Z1G" in difference
