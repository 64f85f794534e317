import os
import subprocess
import sys

import pytest

os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture
def symeos_command(capsys, monkeypatch):
    """Run the command in this process; returns its exit code, output and error text."""
    import warnings

    from symeos.cli import main

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["symeos", *map(str, arguments)])
        with warnings.catch_warnings(), pytest.raises(SystemExit) as stop:
            warnings.simplefilter("always")
            main()
        captured = capsys.readouterr()
        return stop.value.code or 0, captured.out, captured.err

    return run


@pytest.fixture
def run_python(tmp_path):
    """Run code in a new interpreter, outside the checkout."""

    def run(code, **environment):
        result = subprocess.run(
            [sys.executable, "-c", code],
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            text=True,
        )
        assert result.returncode == 0, result.stderr
        return result

    return run
