"""The currents and voltages, and a plant's response, in the words that the terminal and the HTML report share."""

from collections.abc import Iterator, Sequence

from faultrec.conclusion.magnitudes import Magnitudes, Measured
from faultrec.conclusion.plant_response import PlantResponse
from faultrec.phrases import number, three_figures
from faultrec.report.words import scaled_words, time_words

_COLUMNS = ("A", "B", "C", "positive", "negative", "residual")


def magnitude_rows(measured: Measured) -> list[list[str]]:
    """A table with its header first: the currents and then the voltages, before and during the fault."""
    stages = {name: rms for name, rms in (("before", measured.before), ("during", measured)) if rms}
    rows = [["RMS, primary" if measured.primary else "RMS, as recorded", *_COLUMNS]]
    rows += _rows(
        "current", "A", {name: (*rms.current_a, rms.i1_a, rms.i2_a, rms.residual_a) for name, rms in stages.items()}
    )
    if measured.v1_v is not None:
        rows += _rows("voltage", "V", {name: _voltages(rms) for name, rms in stages.items()})
    return rows


def _voltages(rms: Magnitudes) -> tuple[float | None, ...]:
    return *(rms.voltage_v or rms.line_voltage_v or ()), rms.v1_v, rms.v2_v, rms.residual_v


def _rows(quantity: str, unit: str, stages: dict[str, Sequence[float | None]]) -> list[list[str]]:
    """In one unit and to one number of decimals, which gives the largest value three figures or more."""
    largest = max(value or 0 for values in stages.values() for value in values)
    size, unit = (1e3, "kV") if unit == "V" and largest >= 1e3 else (1, unit)
    decimals = _decimals(largest / size) or int(unit == "kV")
    return [
        [f"{quantity} {name}, {unit}", *("–" if value is None else number(value / size, decimals) for value in values)]
        for name, values in stages.items()
    ]


def _decimals(largest: float) -> int:
    return len(three_figures(largest, 3).partition(".")[2])


def magnitude_notes(measured: Measured) -> Iterator[str]:
    """The sentences under that table."""
    if measured.sag_pu is not None:
        sag = f"{measured.sag_pu:.0%}"
        yield "No phase's voltage fell." if sag == "0%" else f"The worst phase's voltage fell by {sag}."
    yield f"The largest instantaneous current was {scaled_words(measured.peak_a, 'A')}."
    if measured.line_voltage_v and not measured.voltage_v:
        yield "The phases' voltages are AB, BC and CA, as the record has none to ground."
    if not measured.primary:
        yield "A CT or VT ratio is unknown, so not all of these are primary."
    yield from measured.doubts


def plant_sentences(plant: PlantResponse) -> Iterator[str]:
    yield f"With V1 at {number(plant.v1_pu, 2)} pu, {_positive_sequence(plant)}."
    if plant.i2_angle_deg is not None:
        side = "leads" if plant.i2_angle_deg > 0 else "lags"
        yield f"I2 of {scaled_words(plant.i2_a, 'A')} {side} V2 by {abs(plant.i2_angle_deg):.0f}°."
    if plant.ceased_s is not None:
        resumed = "" if plant.resumed_s is None else f", and resumed at {time_words(plant.resumed_s)}"
        yield f"It ceased to give current after {time_words(plant.ceased_s)}{resumed}."
    if plant.recovery_s is not None:
        yield f"Its power was back to 90% {time_words(plant.recovery_s)} after the fault."
    elif plant.power_after_w is not None and plant.watched_s is not None:
        after, before = (scaled_words(watts, "W") for watts in (plant.power_after_w, plant.power_before_w))
        yield f"{time_words(plant.watched_s)} after the fault its power was {after}, from {before} before."


def _positive_sequence(plant: PlantResponse) -> str:
    if plant.active_a is None or plant.reactive_a is None:
        return "active current cannot be told from reactive"
    decimals = _decimals(max(abs(plant.active_before_a), abs(plant.active_a), abs(plant.reactive_a)))
    active, reactive = (
        f"from {number(before, decimals)} A to {number(during, decimals)} A"
        for before, during in ((plant.active_before_a, plant.active_a), (plant.reactive_before_a, plant.reactive_a))
    )
    within = "" if plant.response_s is None else f" in {time_words(plant.response_s)}"
    ending = within if plant.settled else "; they never settled, so those are means late in the fault"
    return f"active current went {active}, and reactive {reactive}{ending}"
