"""Read fault records as they are, whatever their format. Nothing here decides what a channel means."""

from faultrec.records.finding import find_records, record_files
from faultrec.records.model import AnalogChannel, DigitalChannel, Record
from faultrec.records.reading import read_record
from faultrec.records.summary import summarise
from faultrec.records.text import Decoded, decode_text

__all__ = [
    "AnalogChannel",
    "Decoded",
    "DigitalChannel",
    "Record",
    "decode_text",
    "find_records",
    "read_record",
    "record_files",
    "summarise",
]
