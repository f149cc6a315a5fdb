import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from faultrec.arrays import chunks, distinct, percentile, spread

VALUES = st.lists(st.floats(-1e6, 1e6), min_size=1).map(np.array)


@given(VALUES, st.floats(0, 100))
def test_percentile_is_numpys(values, percent):
    assert percentile(values, percent) == pytest.approx(np.percentile(values, percent), abs=1e-6)


@given(VALUES)
def test_distinct_is_numpys_unique(values):
    assert distinct(values).tolist() == np.unique(values).tolist()


@pytest.mark.parametrize(("count", "pieces"), [(-1, []), (0, []), (3, [(0, 3)]), (7, [(0, 3), (3, 6), (6, 7)])])
def test_chunks_cover_the_axis_once(count, pieces):
    assert [(chunk.start, chunk.stop) for chunk in chunks(count, 3)] == pieces


@given(VALUES)
def test_spread_is_numpys_std_of_each_row(values):
    rows = np.array([values, 2 * values + 1])
    assert spread(rows) == pytest.approx(rows.std(axis=1), abs=1e-6)
