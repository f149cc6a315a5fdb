from pathlib import Path

import pytest

from tests.audit.support import write_events


@pytest.fixture
def events(tmp_path, monkeypatch):
    """Three events from both ends, in `events` below the working folder."""
    monkeypatch.chdir(tmp_path)
    write_events(Path("events"), 3)
    return Path("events")
