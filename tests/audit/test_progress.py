import io

from faultrec.report.audit import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def shown(stream, monkeypatch):
    monkeypatch.setattr(progress, "_LOG_EVERY_S", 0)
    bar = progress.Progress(stream)
    bar.show("Analysing", 500, 2000)
    bar.close()
    return stream.getvalue()


def test_a_terminal_gets_a_bar_that_is_wiped(monkeypatch):
    bar = "[#####...............] Analysing: 500 of 2,000"
    assert shown(Terminal(), monkeypatch) == f"\r{bar}\r{' ' * len(bar)}\r"


def test_a_log_gets_whole_lines(monkeypatch):
    assert shown(io.StringIO(), monkeypatch) == "Analysing: 500 of 2,000\n"
