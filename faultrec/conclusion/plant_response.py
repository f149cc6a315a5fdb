"""What a converter plant did during a fault and after it. These are measurements, and judge no grid code."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class PlantResponse:
    """Currents are RMS and positive out of the plant. Reactive current is positive when it raises the voltage."""

    v1_pu: float  # in the fault, over the pre-fault V1
    v2_pu: float
    active_before_a: float  # the parts of I1, against V1
    reactive_before_a: float
    active_a: float | None  # None when too little voltage is left to give an angle
    reactive_a: float | None
    i2_a: float
    i2_angle_deg: float | None  # by which I2 leads V2: near 90° for a machine
    response_s: float | None  # from inception until the reactive current had made 90% of its change
    ceased_s: float | None  # from inception until it stopped giving current, if it did
    resumed_s: float | None  # from inception until it gave current again
    power_before_w: float
    power_after_w: float | None  # at the end of `watched_s`
    watched_s: float | None  # how long the record shows a healthy voltage after the fault
    recovery_s: float | None  # from the fault's end until the power was back to 90%, and stayed there
    recovered: bool | None  # None when the record ends too soon to say
