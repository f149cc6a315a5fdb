"""How large a record may be. Each limit is checked before the work that it bounds."""

from faultrec.errors import InputError

MAX_CHANNELS = 50_000
MAX_DATA_BYTES = 4 * 2**30  # unpacked
MAX_TEXT_BYTES = 16 * 2**20  # a header, a side file, a SEL .cev or one row of text data


def check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"{name} is {size / 2**20:,.0f} MiB, over the limit of {limit // 2**20:,} MiB")


def check_channel_count(name: str, count: int) -> None:
    if count > MAX_CHANNELS:
        raise InputError(f"{name} declares {count:,} channels, over the limit of {MAX_CHANNELS:,}")
