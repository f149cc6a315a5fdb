"""From the file's values to primary volts and amperes."""

from dataclasses import dataclass, field

from faultrec.circuits.cycle_phasors import CyclePhasors
from faultrec.circuits.model import Doubt
from faultrec.circuits.names import THREE_PHASES, ChannelSet
from faultrec.circuits.units import MEGA, Unit
from faultrec.records.model import AnalogChannel
from faultrec.settings.model import Wiring

_SECONDARY_VOLTS = (35.0, 180.0)  # VTs give 57 to 120 V; the lowest mains is 220 V to ground
_SURELY_PRIMARY = {"voltage": 1000.0, "current": 500.0}  # relay inputs end at 300 V and at 100 times 5 A
_HIGHEST = {"voltage": 750e3, "current": 300e3}  # 1,200 kV between phases; a generator's terminals
_LOW_VOLTAGE_RATINGS = (208, 240, 277, 415, 440, 480, 600, 660, 690)  # no grid has these in kV
_KEYS = {"voltage": "vt_ratio", "current": "ct_ratio"}
_SYMBOLS = {"voltage": "V", "current": "A"}


@dataclass
class Scale:
    """What to multiply a set's channels by, and what was assumed on the way."""

    factors: list[float]
    primary: bool = True  # after multiplying
    was_secondary: bool | None = None  # in the file; None where nothing shows it
    misflagged: bool = False  # as secondary
    warnings: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)


def stated_ratio(channel: AnalogChannel, unit: Unit) -> float | None:
    """The record's ratio for a channel. 1:1 is what recorders write when nobody set one."""
    if not channel.primary or not channel.secondary or channel.primary == channel.secondary:
        return None
    ratio = channel.primary / channel.secondary * (1000 if _rated_in_kilo(channel, unit) else 1)
    return ratio if 0 < ratio < 1e7 else None


def to_primary(channel: AnalogChannel, unit: Unit) -> float:
    """The factor to primary values, taking the record at its word."""
    return (stated_ratio(channel, unit) or 1.0) if channel.is_secondary else 1.0


def _rated_in_kilo(channel: AnalogChannel, unit: Unit) -> bool:
    """Whether the ratings are like 220 kV to 100 V or 1.2 kA to 1 A, written without their units."""
    primary, secondary = channel.primary or 0.0, channel.secondary or 0.0
    if unit.rated_in_kilo:
        return primary <= 1200
    if unit.size != 1 or primary == secondary:
        return False
    if unit.quantity == "current":
        return secondary in (1, 5) and primary < 5
    return 50 <= secondary <= 125 and primary < 1000 and primary not in _LOW_VOLTAGE_RATINGS


def scales(
    overview: CyclePhasors, currents: ChannelSet, voltages: ChannelSet | None, wiring: Wiring
) -> tuple[Scale, Scale | None]:
    """For the currents and the voltages. The voltages' size tells which side a record holds; a current's seldom."""
    volts = None
    if voltages:
        volts = _scale(
            overview, voltages, _voltages_secondary(overview, voltages), wiring.vt_ratio, wiring.side_vt_ratio
        )
    secondary = _currents_secondary(overview, currents, voltages, volts, wiring)
    amperes = _scale(overview, currents, secondary, wiring.ct_ratio, wiring.side_ct_ratio)
    if volts and voltages and volts.primary != amperes.primary and overview.waves(voltages).live:
        known, unknown = ("voltage", "current") if volts.primary else ("current", "voltage")
        message = (
            f"The {known}s are primary but the {unknown}s are not, so impedances are on neither side. "
            f"Set [channels] {_KEYS[unknown]}."
        )
        amperes.doubts.append(Doubt("ratio", message))
    pairs = (voltages, volts), (currents, amperes)
    if ids := [name for sets, scale in pairs if sets and scale and scale.misflagged for name in overview.ids(sets)]:
        message = "are flagged secondary, but their size is that of primary values, so no ratio is applied."
        amperes.warnings.append(f"{', '.join(ids)} {message}")
    return amperes, volts


def factor_beside(overview: CyclePhasors, position: int, currents: ChannelSet, amperes: Scale) -> float:
    """What puts another current on the same side of the CTs as a scaled set. Only the record can give it a ratio."""
    first = currents.positions[0]
    channel, unit, known = overview.record.analog[position], overview.units[position], overview.record.analog[first]
    if not (amperes.was_secondary if channel.is_secondary == known.is_secondary else channel.is_secondary):
        return unit.size
    own = stated_ratio(channel, unit)
    if own and (own != stated_ratio(known, overview.units[first]) or not amperes.was_secondary):
        return unit.size * own
    return unit.size * amperes.factors[0] / overview.units[first].size


def _voltages_secondary(overview: CyclePhasors, voltages: ChannelSet) -> bool | None:
    waves, first = overview.waves(voltages), voltages.positions[0]
    channel, unit = overview.record.analog[first], overview.units[first]
    ratio = stated_ratio(channel, unit)
    if unit.per_unit:
        return True
    if not waves.live or waves.level < _SECONDARY_VOLTS[0]:
        if ratio:
            return channel.is_secondary
        return True if unit.size <= 1 and (waves.live or channel.is_secondary) else None
    if channel.is_secondary and ratio:
        # Kilovolts with a ratio of 220 to 100 are secondary volts that the ratio turns into kilovolts.
        return waves.level < _SURELY_PRIMARY["voltage"] or ratio < 12
    if not unit.stated:  # a few hundred may as well be kilovolts, and only a ratio can settle it
        return waves.level < _SURELY_PRIMARY["voltage"] and not ratio
    return waves.level <= _SECONDARY_VOLTS[1]


def _currents_secondary(
    overview: CyclePhasors, currents: ChannelSet, voltages: ChannelSet | None, volts: Scale | None, wiring: Wiring
) -> bool | None:
    first = currents.positions[0]
    channel, unit, waves = overview.record.analog[first], overview.units[first], overview.waves(currents)
    if unit.per_unit:
        return True
    if waves.live and waves.peak > _SURELY_PRIMARY["current"]:
        return False
    ratio = stated_ratio(channel, unit)
    if ratio and channel.is_secondary:
        # Where the voltages' flag proved wrong, so is this one if the load is far above the CT's rating.
        misflagged = voltages and volts and volts.was_secondary is False
        return not (misflagged and waves.size.size and waves.size[:, 0].min() > 4 * max(channel.secondary or 0, 5))
    if voltages and volts and volts.was_secondary is not None and overview.waves(voltages).live:
        flagged_alike = overview.record.analog[voltages.positions[0]].is_secondary == channel.is_secondary
        return volts.was_secondary if flagged_alike else channel.is_secondary
    if ratio or unit.size > 1:
        return False
    flagged_primary = channel.primary is not None and not channel.is_secondary
    if flagged_primary and not wiring.ct_ratio:
        return False
    return not (waves.size.size and waves.size[:, 0].min() > 20 and not wiring.ct_ratio)  # load of 4 times 5 A


def _scale(
    overview: CyclePhasors, channels: ChannelSet, secondary: bool | None, given: float | None, from_side: float | None
) -> Scale:
    quantity, names = channels.quantity, ", ".join(overview.ids(channels))
    analog = [overview.record.analog[position] for position in channels.positions]
    units = [overview.units[position] for position in channels.positions]
    stated = [stated_ratio(channel, unit) for channel, unit in zip(analog, units, strict=True)]
    scale, key = Scale([unit.size for unit in units], was_secondary=secondary), f"[channels] {_KEYS[quantity]}"
    warn = scale.warnings.append
    if guessed := [(channel.id, unit.size) for channel, unit in zip(analog, units, strict=True) if not unit.stated]:
        symbol = {1e-3: "m", 1e3: "k"}.get(guessed[0][1], "") + _SYMBOLS[quantity]
        verb = "have" if len(guessed) > 1 else "has"
        warn(f"{', '.join(name for name, _ in guessed)} {verb} no known unit; {symbol} is assumed.")
    if units[0].size == MEGA:
        warn(f"The unit of {names} is read as mega, not milli: their values are too small to be anything else.")
    ratios = [1.0] * len(analog)
    if given and secondary:
        ratios = [given] * len(analog)
    elif not secondary:
        if given:
            warn(f"{key} is ignored: {names} are already primary values.")
        elif analog[0].is_secondary and secondary is False:
            scale.misflagged = True
    elif any(stated) and not units[0].per_unit:
        ratios = [ratio or next(filter(None, stated)) for ratio in stated]
        if not analog[0].is_secondary:
            message = f"{names} are flagged primary but look secondary; the record's ratio of {ratios[0]:g} is applied."
            scale.doubts.append(Doubt("ratio", f"{message} Set {key} to confirm or correct it."))
        elif _rated_in_kilo(analog[0], units[0]) and not units[0].rated_in_kilo:
            rating = f"{analog[0].primary:g} k{_SYMBOLS[quantity]} to {analog[0].secondary:g} {_SYMBOLS[quantity]}"
            warn(f"The ratio of {names} is read as {rating}. Set {key} if that is wrong.")
    elif from_side and not units[0].per_unit:
        ratios = [from_side] * len(analog)
    else:
        scale.primary = False
        what = "are in per unit" if units[0].per_unit else "look like secondary values, and the record gives no ratio"
        warn(f"{names} {what}. Set {key} to get primary values.")
    scale.factors = [size * ratio for size, ratio in zip(scale.factors, ratios, strict=True)]
    scale.doubts += _implausible(overview, channels, ratios, key)
    return scale


def _implausible(overview: CyclePhasors, channels: ChannelSet, ratios: list[float], key: str) -> list[Doubt]:
    waves, names = overview.waves(channels), ", ".join(overview.ids(channels))
    if waves.live and waves.level * ratios[0] > _HIGHEST[channels.quantity]:
        size = f"{waves.level * ratios[0] / 1000:,.0f} k{_SYMBOLS[channels.quantity]}"
        return [Doubt("ratio", f"{names} come to {size}, which no power system has. Check their unit and {key}.")]
    # Unequal ratios are right if they make unequal secondary values equal.
    if max(ratios) > 1.05 * min(ratios) and channels.terminals == THREE_PHASES and waves.live:
        sizes = waves.size[:, waves.all_clean.argmax()]
        scaled = sizes * ratios
        if scaled.max() * sizes.min() > scaled.min() * sizes.max():
            listed = ", ".join(f"{ratio:g}" for ratio in ratios)
            return [Doubt("ratio", f"The record gives {names} unequal ratios ({listed}). Set {key} to the right one.")]
    return []
