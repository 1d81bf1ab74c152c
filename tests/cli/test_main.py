import json
import subprocess
import sys
from pathlib import Path

import pytest

from terminal.cli.main import main

ROOT = Path(__file__).resolve().parents[2]


def test_shared_options_may_come_before_the_command(capsys, tmp_path):
    words = ["--data-dir", str(tmp_path), "--at=2026-12-20T12:00Z", "--json", "session", "usdjpy"]
    assert main(words) == 0
    assert json.loads(capsys.readouterr().out)["phase"] == "closed"


@pytest.mark.parametrize("at", ["2026-12-15T10:00", "tomorrow", "0001-01-01T00:00+09:00"])
def test_unusable_time_is_status_two(capsys, at):
    with pytest.raises(SystemExit) as stopped:
        main(["contracts", "--at", at])
    assert stopped.value.code == 2
    assert at in capsys.readouterr().err


def test_offline_commands_load_neither_qt_nor_the_server(tmp_path):
    orders = tmp_path / "orders.csv"
    orders.write_text("symbol,side,quantity\n")
    script = """
import sys
from terminal.cli.main import main
statuses = [main(words) for words in (["contracts"], ["session", "usdjpy"], ["check", sys.argv[1]])]
print(statuses, {"PySide6", "fastapi", "uvicorn", "openpyxl"} & set(sys.modules))
"""
    printed = subprocess.check_output([sys.executable, "-c", script, orders], cwd=ROOT)
    assert printed.splitlines()[-1] == b"[0, 0, 0] set()"
