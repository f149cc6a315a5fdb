import pytest

from tests.cli.support import write_fault


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    """Plots go under the working folder by default."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def record(tmp_path):
    return write_fault(tmp_path / "in")


@pytest.fixture
def quick_plots(monkeypatch):
    """One small file in place of the real plots, for tests of where they go."""

    def write_plots(analysis, folder, plot_format, **_):
        (folder / f"waveforms.{plot_format}").write_text("plot")
        return [folder / f"waveforms.{plot_format}"]

    monkeypatch.setattr("faultrec.report.plots.write_plots", write_plots)
