"""Progress on standard error: a bar on a terminal, and a line now and then in a log."""

import math
import time
from typing import TextIO

_BAR_EVERY_S = 0.1
_LOG_EVERY_S = 5.0
_BAR = 20


class Progress:
    """It starts no thread, since worker processes are forked while it runs."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._live = stream.isatty()
        self._shown_at = -math.inf if self._live else time.monotonic()
        self._width = 0

    def show(self, stage: str, done: int, total: int) -> None:
        now = time.monotonic()
        if now - self._shown_at < (_BAR_EVERY_S if self._live else _LOG_EVERY_S):
            return
        self._shown_at = now
        text = f"{stage}: {done:,} of {total:,}"
        if self._live:
            self._overwrite(f"[{'#' * (_BAR * done // total):.<{_BAR}}] {text}")
        else:
            print(text, file=self._stream, flush=True)

    def close(self) -> None:
        if self._width:
            self._overwrite("")

    def _overwrite(self, text: str) -> None:
        print(f"\r{text:{self._width}}", end="" if text else "\r", file=self._stream, flush=True)
        self._width = len(text)
