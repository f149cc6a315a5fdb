"""A COMTRADE record from its header and its data."""

from io import BufferedIOBase

from faultrec.arrays import Floats
from faultrec.errors import InputError
from faultrec.records.cfg import Header, read_header
from faultrec.records.channels import analog_channels, digital_channels
from faultrec.records.finding import RecordFiles
from faultrec.records.limits import MAX_DATA_BYTES, MAX_TEXT_BYTES, check_size
from faultrec.records.model import Record
from faultrec.records.samples import Layout, Samples, read_samples
from faultrec.records.storage import split_suffix
from faultrec.records.text import Decoded, decode_text
from faultrec.records.timing import sections, time_axis

_MISCOUNT = 2  # recorders' counts of their own samples are off by this much


def read(files: RecordFiles, encoding: str | None) -> Record:
    text = decode_text(files.header.read(MAX_TEXT_BYTES), encoding)
    if not files.data:
        read_header(text.text, [])  # some other program's .cfg deserves that answer instead
        raise InputError(f"its data file, {split_suffix(files.header.name)[0]}.dat, is missing")
    (data,) = files.data
    check_size(data.name, data.size, MAX_DATA_BYTES)
    with data.open() as stream:
        return read_comtrade(text, stream, data.size)


def read_comtrade(text: Decoded, data: BufferedIOBase, size: int) -> Record:
    warnings: list[str] = []
    header = read_header(text.text, warnings)
    if text.doubtful:
        warnings.append(f"The header's text encoding is guessed as {text.encoding}; name it if any word looks wrong.")
    cfg, clock = header.cfg, header.clock
    layout = Layout(cfg.ft, cfg.analog_count, cfg.status_count, rows=cfg.sample_rates[-1][1])
    samples = read_samples(data, size, layout, warnings)
    time_s = _times(header, samples, warnings)
    count = len(time_s)
    declared = sections(cfg.sample_rates, count)[-1][1]
    is_cut = declared - count > _MISCOUNT and samples.numbers[-1] < declared - _MISCOUNT  # not rows lost on the way
    if not cfg.analog_count:
        warnings.append("The record has no analog channels.")
    return Record(
        path="",
        time_s=time_s,
        analog=analog_channels(cfg.analog_channels, samples, header.revision, warnings),
        digital=digital_channels(cfg.status_channels, samples),
        station=header.station,
        recorder=header.recorder,
        start=clock.start,
        trigger_s=clock.trigger_s if clock.trigger_s is not None and 0 <= clock.trigger_s <= time_s[-1] else None,
        frequency_hz=cfg.frequency if cfg.frequency > 0 else None,
        format=f"COMTRADE {header.revision} {samples.kind}",
        warnings=tuple(warnings),
        encoding=text.encoding,
        utc_offset_s=header.utc_offset_s,
        cut_short=f"the header declares {declared:,} samples but the data has {count:,}" if is_cut else None,
    )


def _times(header: Header, samples: Samples, warnings: list[str]) -> Floats:
    cfg, count = header.cfg, len(samples.stamps)
    rates = sections(cfg.sample_rates, count)
    declared = rates[-1][1]
    if declared and declared != count:
        warnings.append(f"The header declares {declared:,} samples but the data has {count:,}; all are used.")
    # A count of zero rates says that the stamps rule, whatever rate is written after it.
    if cfg.timestamp_critical and (samples.stamps[1:] > samples.stamps[:-1]).all():
        rates = [(0.0, count)]
    ticks_s = [cfg.timemult * unit_s for unit_s in _stamp_units_s(header)]
    time_s = time_axis(rates, samples.numbers, samples.stamps, ticks_s, warnings)
    # With no rate to check the unit against, the trigger must at least fall inside the record.
    if not rates[0][0] and ticks_s[0] < ticks_s[-1] and time_s[-1] < (header.clock.trigger_s or 0) <= 1000 * time_s[-1]:
        warnings.append("In nanoseconds the time stamps would end before the trigger; they are read as microseconds.")
        return 1000 * time_s
    return time_s


def _stamp_units_s(header: Header) -> tuple[float, ...]:
    """Since 2013, nine decimals in the dates mean stamps in nanoseconds; recorders do not all keep to that."""
    if not header.clock.nanoseconds:
        return (1e-6,)
    return (1e-9, 1e-6) if header.revision >= 2013 else (1e-6, 1e-9)
