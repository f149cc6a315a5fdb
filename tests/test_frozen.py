"""`frozen` behaves as the standard library's frozen dataclass does."""

import pickle
from dataclasses import FrozenInstanceError, asdict, dataclass, field, replace
from functools import cached_property, partial

import pytest

from faultrec.frozen import frozen


@pytest.fixture(params=[frozen, partial(dataclass, frozen=True)], ids=["ours", "standard"])
def define(request):
    return request.param


@pytest.fixture
def point(define):
    @define
    class Point:
        x: int
        y: int = 2
        notes: dict = field(default_factory=dict, repr=False, hash=False)

        @cached_property
        def size(self):
            return self.x + self.y

    return Point


def test_nothing_can_be_set_or_deleted(point):
    for name in ("x", "y", "size", "other"):
        with pytest.raises(FrozenInstanceError):
            setattr(point(1), name, 0)
    with pytest.raises(FrozenInstanceError):
        del point(1).x


def test_equal_by_value_whatever_was_cached(point):
    used = point(1)
    assert used.size == 3
    assert {used, point(1, 2), point(2)} == {point(1), point(2)}
    assert used != point(1, notes={"a": 1})
    assert used != (1, 2, {})


def test_the_usual_helpers(point):
    assert asdict(replace(point(1), y=5)) == {"x": 1, "y": 5, "notes": {}}
    assert repr(point(1)).endswith("Point(x=1, y=2)")


def test_identity_and_keywords_on_request(define):
    @define(eq=False, kw_only=True)
    class Track:
        x: int

    assert len({Track(x=1), Track(x=1)}) == 2
    with pytest.raises(TypeError):
        Track(1)


@frozen
class Sent:
    x: int


def test_it_travels_to_a_worker():
    assert pickle.loads(pickle.dumps(Sent(1))) == Sent(1)
