import io

from hypocentre.progress import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_bars_that_run_at_once_have_a_line_each(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr", errors := Terminal())
    with progress("Locating"), progress("Building", 48) as advance:
        advance(1)
    first, second = errors.getvalue().split("\n")[:2]
    assert "Locating" in first
    assert "Building" in second
