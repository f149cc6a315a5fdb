"""Why a record's channels cannot be analysed."""

from faultrec.circuits.cycle_phasors import CyclePhasors


def why_no_currents(overview: CyclePhasors) -> str:
    analog = overview.record.analog
    currents = [at for at, unit in enumerate(overview.units) if unit.quantity == "current"]
    shown = currents or range(len(analog))
    listed = ", ".join(analog[at].id for at in shown[:8]) + ", …" * (len(shown) > 8)
    if currents and all(overview.single(at).is_trend for at in currents[:3]):
        return (
            f"the analog channels {listed} never alternate: they are RMS trends or direct currents, and the "
            "analysis needs current waveforms. Export the instantaneous values."
        )
    if currents:
        cause = f"the analog channels hold no three-phase set of current waveforms, only {listed}"
        cause += " (RMS trends, direct currents and computed values cannot be analysed)"
    else:
        cause = f"none of the analog channels ({listed}) is a current"
    return f"{cause}. If three of them are phase currents, name them in [channels] currents."
