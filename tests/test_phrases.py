import pytest

from faultrec.phrases import three_figures


@pytest.mark.parametrize(
    ("value", "text"), [(4, "4.00"), (9.996, "10.0"), (1234, "1230"), (-0.05, "−0.0500"), (0, "0.00")]
)
def test_ohms_are_given_to_three_figures(value, text):
    assert three_figures(value) == text
