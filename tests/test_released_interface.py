"""A program written against a release keeps working."""

from pathlib import Path

from tests.released_interface import interface


def test_every_released_flag_key_and_name_is_still_there():
    lines = Path(__file__).with_name("released_interface.txt").read_text(encoding="utf-8").splitlines()
    released, now = (line.partition(":") for line in lines), interface()
    lost = {place: set(names.split()) - now[place] if place in now else "all" for place, _, names in released}
    assert {place: names for place, names in lost.items() if names} == {}
