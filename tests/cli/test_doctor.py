import argparse
import json
import os
import sqlite3
import sys
import zipfile
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from terminal.cli.checkup import Health, machine, outcome, screen
from terminal.cli.checkup.bundle import write_bundle
from terminal.cli.main import main
from terminal.core.text import InputError
from terminal.desk import entries
from terminal.desk.journal import FileJournal
from terminal.desk.limits import Mode
from terminal.desk.records import Record
from terminal.files import presets
from terminal.files.folder import DataFolder

NOW = datetime.now(UTC)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(presets, "machine_folder", lambda: tmp_path / "machine")
    (tmp_path / "machine").mkdir()
    return DataFolder(tmp_path / "data")


@pytest.fixture
async def journal(folder, venues):
    path = folder.journal(None, "dealer", practice=True)
    path.parent.mkdir(parents=True)
    written = FileJournal(path)
    written.load(venues)
    written.append(Record(event=entries.ModeSet(at=NOW, mode=Mode.KILLED)).model_dump_json())
    await written.flush()
    await written.close()
    return path


def asked(folder):
    return argparse.Namespace(data_dir=folder.root)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")
def test_doctor_trades_beside_a_running_terminal_and_names_the_missing_display(
    folder, journal, tmp_path, monkeypatch, capsys
):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("PYTHON_KEYRING_BACKEND", "keyring.backends.null.Keyring")
    (tmp_path / "machine/limits.toml").write_text('[[limit]]\nmeasure = "order-lots"\nvalue = 0')
    before, bundle = journal.read_bytes(), tmp_path / "support.zip"
    with folder.held():
        status = main(["doctor", "--json", "--data-dir", str(folder.root), "--bundle", str(bundle)])
    report = json.loads(capsys.readouterr().out)
    checks = {check["check"]: check for check in report["checks"]}
    assert (status, report["ok"]) == (1, False)
    assert [name for name in checks if checks[name]["status"] == "failed"] == ["display"]
    assert "DISPLAY" in checks["display"]["detail"]
    assert checks["trade"]["status"] == checks["program"]["status"] == "ok"
    assert journal.read_bytes() == before and not (folder.root / "practice").exists()
    assert json.loads(zipfile.ZipFile(bundle).read("report.json"))["checks"] == report["checks"]


def test_qt_that_aborts_is_a_finding(monkeypatch):
    abort = "import sys; sys.exit('Could not load the Qt platform plugin')"
    monkeypatch.setattr(screen, "own_command", lambda *_: [sys.executable, "-c", abort])
    found = screen.screen_findings("en")["display"]
    assert found.health is Health.FAILED and "platform plugin" in found.detail


def test_altered_journal_fails(folder, journal):
    assert machine.journal(asked(folder)).health is Health.OK
    with closing(sqlite3.connect(journal)) as db, db:
        db.execute("UPDATE entries SET body = replace(body, 'killed', 'normal')")
    assert machine.journal(asked(folder)).health is Health.FAILED


def test_clock_that_has_gone_back_is_noticed(folder, journal):
    os.utime(journal, (NOW.timestamp(), NOW.timestamp()))
    times = (NOW, NOW - timedelta(hours=1), datetime(1980, 1, 1, tzinfo=UTC))
    assert [machine.clock(folder, at).health for at in times] == ["ok", "warning", "failed"]


def test_data_folder_is_tried_but_not_made(folder):
    assert machine.data_folder(folder).health is not Health.FAILED
    assert not folder.root.exists()
    folder.root.write_text("a file")
    assert machine.data_folder(folder).health is Health.FAILED


@pytest.mark.parametrize(
    ("name", "text", "health", "said"),
    [
        ("limits.toml.txt", "", "warning", "does not read limits.toml.txt"),
        ("rulebooks/tick.toml.txt", "", "warning", "does not read tick.toml.txt"),
        ("limits.toml", "format = 1", "warning", "This user can change them"),
        ("limits.toml", "lots = 1", "failed", "Start each limit"),
    ],
)
def test_presets_that_would_not_bind_are_named(folder, name, text, health, said):
    path = presets.machine_folder() / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    found = outcome(lambda: machine.machine_presets(asked(folder), NOW))
    assert found.health == health and said in found.detail


def test_bundle_holds_no_secret_and_no_journal(folder, journal, tmp_path, monkeypatch):
    profile = 'protocol = "http"\nurl = "http://127.0.0.1:1"\nuser = "dealer"\n'
    monkeypatch.setenv("SOME_TOKEN", "hush")
    for name, text in {
        "profiles/commented.toml": f"{profile}# token: hush",
        "profiles/wrong.toml": f'{profile}token = "hush"',
        "profiles/client.key": "hush",
        "logs/kawase.log": "started\nAuthorization: Bearer hush",
        "logs/notes.txt": "hush",
    }.items():
        (folder.root / name).parent.mkdir(exist_ok=True)
        (folder.root / name).write_text(text)
    write_bundle(path := tmp_path / "support.zip", folder, {})
    with zipfile.ZipFile(path) as bundle:
        texts = {name: bundle.read(name).decode() for name in bundle.namelist()}
    assert set(texts) == {"report.json", "logs/kawase.log"}
    assert "hush" not in str(texts) and "started" in texts["logs/kawase.log"]
    assert "http://127.0.0.1:1" in texts["report.json"]
    with pytest.raises(InputError, match="cannot be saved"):
        write_bundle(path, folder, {})
