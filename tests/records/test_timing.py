import re

import numpy as np
import pytest

from faultrec.records import read_record
from tests.records.support import (
    ROW_BYTES,
    TIME_S,
    assert_refused,
    assert_same,
    assert_warned,
    change_data,
    edit,
    set_line,
)

ROWS = np.arange(100)
STAMPS = ROWS * 1000
TWO_RATES = [(1000, 60), (100, 100)]
TWO_RATES_S = np.where(ROWS < 60, TIME_S, 0.059 + (ROWS - 59) / 100)


def assert_times(path, expected_s, *warned):
    record = read_record(path)
    np.testing.assert_allclose(record.time_s, expected_s, atol=2e-6)
    assert_warned(record, *warned)


@pytest.mark.parametrize(
    "stamps",
    [
        pytest.param(ROWS * 0, id="zero"),
        pytest.param(ROWS * 0 + 0xFFFFFFFF, id="marked absent"),
        pytest.param(STAMPS % 65536, id="wrapping at 16 bits"),
        pytest.param(STAMPS % 65535, id="wrapping one short of 16 bits"),
        pytest.param(STAMPS - 40_000, id="negative before the trigger"),
        pytest.param(STAMPS + 72_500, id="not from zero"),
        pytest.param(STAMPS + 20 * (ROWS % 3), id="jitter"),
        pytest.param(STAMPS // 4000 * 4000, id="from a coarse clock"),
    ],
)
def test_poor_stamps_beside_a_rate_change_nothing(write, stamps):
    assert_same(write(stamps=stamps))


def test_blank_stamps_beside_a_rate(write):
    assert_same(change_data(write(kind="ASCII"), lambda data: re.sub(rb"(?m)^(\d+),\d+", rb"\1,", data)))


def test_stamps_that_add_up_a_rounded_step(write):
    assert_times(write(time=96_000, stamps=ROWS * 10), ROWS / 96_000)


def test_stamps_in_the_wrong_unit(write):
    assert_same(write(stamps=ROWS), "the rate is used")


def test_one_corrupt_stamp(write):
    assert_same(write(stamps=np.where(ROWS == 50, 7_000_000, STAMPS)), "rate is used")


def test_several_rates(write):
    assert_times(write(time=TWO_RATES), TWO_RATES_S)
    assert_times(write(time=TWO_RATES, stamps=ROWS * 0), TWO_RATES_S)


def test_sections_given_by_their_own_length(write):
    assert_times(edit(write(time=TWO_RATES), "100,100", "100,40"), TWO_RATES_S)


def test_the_old_rate_runs_one_step_into_the_next_section(write):
    time_s = TWO_RATES_S - 0.009 * (ROWS >= 60)
    assert_times(write(time=TWO_RATES, stamps=np.round(time_s * 1e6)), time_s)


@pytest.mark.parametrize("gap_s", [0.001, 3.2])
@pytest.mark.parametrize(("time", "even_s"), [(1000, TIME_S), (TWO_RATES, TWO_RATES_S)])
def test_a_gap_that_shows_only_in_the_stamps(write, time, even_s, gap_s):
    time_s = even_s + gap_s * (ROWS >= 30)
    assert_times(write(time=time, stamps=np.round(time_s * 1e6)), time_s, "first after sample 30")


def test_sampling_that_follows_the_frequency(write):
    time_s = TIME_S + 2 * np.maximum(TIME_S - 0.05, 0) ** 2
    assert_times(write(stamps=np.round(time_s * 1e6)), time_s, "the stamps are used")


@pytest.mark.parametrize("stamps", [STAMPS, ROWS * 0])
def test_lost_rows_leave_a_gap(write, stamps):
    path = change_data(write(stamps=stamps), lambda data: data[: 40 * ROW_BYTES] + data[45 * ROW_BYTES :])
    assert_same(path, "the data has 95", "skip 5", rows=(ROWS < 40) | (ROWS >= 45))


@pytest.mark.parametrize("revision", ["1997", "1999", "2000", "2001", "2011", "2013"])
def test_stamps_only_with_a_multiplier(write, revision):
    assert_times(write(time=TWO_RATES_S, multiplier=0.25, revision=revision), TWO_RATES_S)


def test_stamps_only_that_wrap(write):
    assert_same(write(time=TIME_S, stamps=STAMPS % 65536))


def test_stamps_only_with_no_rate_line(write):
    assert_same(edit(write(time=TIME_S), "0,100\r\n", ""))


def test_stamps_only_with_some_blank(write):
    assert_same(write(time=TIME_S, stamps=np.where(ROWS % 33 == 0, 0xFFFFFFFF, STAMPS)), "evenly spaced")


def test_a_rate_after_a_count_of_zero_serves_only_when_the_stamps_do_not(write):
    assert_same(edit(write(time=TIME_S), "0,100", "4000,100"))
    assert_same(edit(write(time=TIME_S, stamps=ROWS * 0), "0,100", "1000,100"))


@pytest.mark.parametrize(("stamps", "cause"), [(ROWS * 0, "all the same"), (STAMPS % 50_000, "backwards at sample 51")])
def test_no_rate_and_no_usable_stamps(write, stamps, cause):
    assert_refused(write(time=TIME_S, stamps=stamps), cause)


def test_a_multiplier_of_zero(write):
    assert_same(set_line(write(time=TIME_S), -1, "0"), "1 is assumed")


@pytest.mark.parametrize(
    ("time", "stamps", "warned"),
    [(TIME_S, STAMPS * 1000, []), (1000, STAMPS * 1000, []), (1000, STAMPS, []), (TIME_S, STAMPS, ["microseconds"])],
)
def test_nine_decimals_may_mean_nanoseconds(write, time, stamps, warned):
    path = write(time=time, stamps=stamps, revision="2013", trigger_s=0.05)
    assert_same(edit(path, "0000\r\n", "0000000\r\n"), *warned)
