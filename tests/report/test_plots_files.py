"""Where the plots go, and what they leave alone."""

import subprocess
import sys
import warnings
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from PIL import Image

import faultrec
from faultrec.errors import InputError
from faultrec.report.plots import style, write_plots
from tests.cli.support import contents, run_process, write_fault

ODD_TEXT = "$\\frac{$ <b>&--> \x07\x1b[31m 母线 Линия"


@pytest.fixture(scope="module")
def quiet(tmp_path_factory):
    """No fault, so one plot only."""
    digital = {ODD_TEXT: np.arange(640) > 99}
    return faultrec.analyze(write_fault(tmp_path_factory.mktemp("in"), place=None, station=ODD_TEXT, digital=digital))


def test_a_later_run_removes_stale_plots_and_nothing_else(quiet, tmp_path):
    out = tmp_path / "out"
    paths = write_plots(faultrec.analyze(write_fault(tmp_path)), out)
    assert len(paths) == 7 and sorted(paths) == sorted(out.iterdir())
    assert all(Image.open(path).convert("RGB").getpixel((0, 0)) == (255, 255, 255) for path in paths)
    (out / "kept copy.png").write_bytes(paths[2].read_bytes())
    (out / "record.png").write_text("someone else's")
    write_plots(quiet, out, "svg")
    assert sorted(path.name for path in out.iterdir()) == ["kept copy.png", "record.png", "waveforms.svg"]
    write_plots(quiet, out, "png")
    assert (out / "waveforms.svg").exists()  # the same result, so not stale


def test_someone_elses_file_is_not_replaced(quiet, tmp_path):
    (tmp_path / "waveforms.png").write_text("notes")
    with pytest.raises(InputError, match=r"waveforms\.png: faultrec did not write"):
        write_plots(quiet, tmp_path)
    assert list(contents(tmp_path).values()) == [b"notes"]


def test_a_file_in_place_of_the_folder_is_an_input_error(quiet, tmp_path):
    (tmp_path / "out").write_text("")
    with pytest.raises(InputError, match="cannot be"):
        write_plots(quiet, tmp_path / "out")


@pytest.mark.parametrize("format", ["png", "svg"])
def test_the_bytes_do_not_depend_on_the_users_settings_which_are_put_back(quiet, tmp_path, format):
    (first,) = write_plots(quiet, tmp_path / "a", format)
    with matplotlib.rc_context({"font.size": 30, "axes.facecolor": "red", "text.usetex": True}):
        before, filters = matplotlib.rcParams.copy(), list(warnings.filters)
        (second,) = write_plots(quiet, tmp_path / "b", format)
        assert dict.__eq__(matplotlib.rcParams, before) and warnings.filters == filters
    assert first.read_bytes() == second.read_bytes()


@pytest.mark.filterwarnings("error")
def test_a_records_text_stays_text_even_with_no_font_for_it(quiet, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(style, "_FALLBACK_FONTS", ())
    (path,) = write_plots(quiet, tmp_path, "svg")
    assert ElementTree.parse(path).find(".//{*}b") is None
    assert "$\\frac{$ &lt;b&gt;" in path.read_text(encoding="utf-8")
    assert caplog.messages == []


def test_writing_plots_does_not_load_pyplot(quiet, tmp_path):
    code = (
        "import sys, faultrec; from faultrec.report.plots import write_plots;"
        "assert 'matplotlib' not in sys.modules; write_plots(faultrec.analyze(sys.argv[1]), sys.argv[2]);"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code, quiet.record.path, tmp_path], check=True)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize("backend", ["", "TkAgg"])
def test_show_with_no_display_says_why(quiet, backend):
    done = run_process(
        "analyze", quiet.record.path, "--no-plots", "--show", DISPLAY="", WAYLAND_DISPLAY="", MPLBACKEND=backend
    )
    assert done.returncode == 1
    assert b"there is no display" in done.stderr and b"Traceback" not in done.stderr
