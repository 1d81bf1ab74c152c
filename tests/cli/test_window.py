import json
import os
import signal
import subprocess
import sys
import time

import pytest

from terminal.cli.main import main

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="displays and signals differ")

# Runs the real command, with a slot that fails once the link is up.
FAULTY = """
import sys
from terminal.cli.main import main
from terminal.ui.shell.window import MainWindow

def attach(window, bench, *rest, real=MainWindow.attach):
    real(window, bench, *rest)
    bench.frame.connect(lambda: bench.desk.link.is_up and 1 / 0)

MainWindow.attach = attach
status = main(sys.argv[1:])
print("fastapi" in sys.modules)
sys.exit(status)
"""


def test_with_no_display_it_says_so(monkeypatch, capsys, tmp_path):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    assert main(["--data-dir", str(tmp_path)]) == 2
    assert "no display" in capsys.readouterr().err


def test_window_outlives_a_fault_turns_away_a_second_copy_and_ends_on_a_signal(tmp_path, capsys):
    def log():
        return "".join(path.read_text() for path in tmp_path.glob("logs/*"))

    options = ["--data-dir", str(tmp_path), "--lang", "en"]
    command = [sys.executable, "-c", FAULTY, *options]
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as first:
        try:
            while "ZeroDivisionError" not in log():
                assert first.poll() is None
                time.sleep(0.05)
            assert main(options) == 2
            assert str(tmp_path) in capsys.readouterr().err
            first.send_signal(signal.SIGTERM)
            assert first.communicate(timeout=60)[0] == "False\n"
            assert first.returncode == 0
        finally:
            first.kill()
    saved = json.loads((tmp_path / "settings.json").read_text())["settings"]
    assert "ladder" in saved["layout"]["panels"]
    assert saved["language"] == "en"
