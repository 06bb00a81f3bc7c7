import pytest
from gnuradio.smoothofdm.cli import main


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """The command in this process, which is quicker, in an empty folder. Returns its output."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def command(line, status=0):
        try:
            actual = main(line.split() if isinstance(line, str) else line)
        except SystemExit as leaving:
            actual = leaving.code
        output = capsys.readouterr()
        assert actual in (status if isinstance(status, tuple) else (status,)), output
        return output

    return command
