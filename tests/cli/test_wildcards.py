"""Arguments as they arrive on Windows, where the shell expands nothing."""

import json
import os
import sys
from types import SimpleNamespace

import pytest

from faultrec.cli import main
from faultrec.cli.wildcards import expanded
from tests.cli.support import write_fault


@pytest.fixture
def on_windows(monkeypatch, capsys):
    for module in ("faultrec.cli", "click.core"):
        monkeypatch.setattr(f"{module}.os", SimpleNamespace(**vars(os) | {"name": "nt"}))

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["faultrec", *arguments])
        with pytest.raises(SystemExit):
            main()
        return capsys.readouterr()

    return run


def test_square_brackets_are_part_of_a_name(on_windows, tmp_path):
    write_fault(tmp_path, "event1", station="Plain")
    assert "no such file" in on_windows("info", "event[1].cfg").err
    write_fault(tmp_path, "event[1]", station="Copy")
    assert json.loads(on_windows("info", "event[1].cfg", "--json").out)["station"] == "Copy"
    assert json.loads(on_windows("info", "event?.cfg", "--json").out)["station"] == "Plain"


def test_wildcards_and_variables_still_work(tmp_path, monkeypatch):
    for name in ("a[1]", "a1", "$SITE"):
        write_fault(tmp_path / name)
    monkeypatch.setenv("SITE", "a1")
    assert list(expanded(["a*", "a[1]/*.cfg", "none*", "$SITE", "${SITE}"])) == [
        *("a1", "a[1]"),
        f"a[1]{os.sep}r.cfg",
        *("none*", "$SITE", "a1"),
    ]
