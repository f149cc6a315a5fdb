"""What shows only in a process of its own: code pages, pipes and imports."""

import os
import sys
from pathlib import Path

import pytest

from faultrec.version import __version__
from tests.cli.support import run, run_process, write_fault


def test_version():
    assert run("--version").stdout == f"faultrec {__version__}\n"


@pytest.mark.parametrize(
    "command", [(), ("analyze",), ("postmortem",), ("view",), ("export",), ("audit",), ("info",), ("init",)]
)
def test_help_fits_every_code_page(command):
    done = run(*command, "--help")
    assert done.exit_code == 0
    assert done.stdout.isascii()


@pytest.mark.parametrize(("code_page", "ohms"), [("ascii", "ohm"), ("cp1252", "ohm"), ("cp437", "Ω")])
def test_code_page_without_greek_or_chinese(tmp_path, code_page, ohms):
    done = run_process("analyze", write_fault(tmp_path, station="变电站"), "--no-plots", PYTHONIOENCODING=code_page)
    heading, rest = done.stdout.decode(code_page).split("\n", 1)
    assert done.returncode == 0
    assert heading.startswith(r"\u53d8\u7535\u7ad9")
    assert f" {ohms} " in rest
    assert "alpha" in rest or code_page == "cp437"
    assert r"\u" not in rest.replace(str(tmp_path), "")


def test_error_message_on_a_narrow_code_page():
    done = run_process("analyze", "变\x7f.cfg", PYTHONIOENCODING="ascii")
    assert (done.returncode, done.stdout) == (1, b"")
    assert done.stderr.strip() == rb"Error: \u53d8\x7f.cfg: no such file"


def test_json_loads_nothing_slow(record):
    done = run_process("analyze", record, "--json", python=("-X", "importtime"))
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.decode().splitlines()}
    assert done.returncode == 0
    assert "numpy" in loaded
    assert not loaded & {"rich", "matplotlib", "joblib", "jinja2", "scipy", "numpy.ma"}


def test_table_does_not_load_matplotlib(record):
    done = run_process("analyze", record, "--no-plots", python=("-X", "importtime"))
    assert b"quadrilateral" in done.stdout
    assert b"matplotlib" not in done.stderr


def test_table_is_out_before_the_plots_are_begun(record, monkeypatch):
    seen = []

    def write_plots(*_, **__):
        seen.append(sys.stdout.buffer.getvalue())
        return []

    monkeypatch.setattr("faultrec.report.plots.write_plots", write_plots)
    run("analyze", record)
    assert b"quadrilateral" in seen[0]


@pytest.mark.skipif(os.name != "posix", reason="a closed pipe is another error on Windows")
@pytest.mark.parametrize("form", ["--json", "--no-plots"])
def test_closed_pipe_is_quiet(record, form):
    reader, writer = os.pipe()
    os.close(reader)
    done = run_process("analyze", record, form, stdout=writer, PYTHONUNBUFFERED="")
    os.close(writer)
    assert done.stderr == b""


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_full_disk_is_one_message(record):
    with Path("/dev/full").open("wb") as full:
        done = run_process("analyze", record, "--no-plots", stdout=full, PYTHONUNBUFFERED="")
    assert (done.returncode, done.stderr.count(b"\n")) == (1, 1)


def test_misspelt_command_names_the_nearest():
    done = run("analyse")
    assert done.exit_code == 2
    assert "Did you mean 'analyze'?" in done.stderr


def test_a_path_with_no_command_is_given_one(record):
    assert f"faultrec analyze {record}" in run(record).stderr
    assert "faultrec audit ." in run(".").stderr
