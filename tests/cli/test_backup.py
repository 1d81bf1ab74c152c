import errno
import hashlib
import json
import sqlite3
import threading
from contextlib import closing

import pytest

from terminal.cli.main import main
from terminal.files.backup import back_up
from terminal.files.eventlog import EventLog, read_log
from terminal.files.folder import DataFolder
from tests.practice.bench import tokyo

JOURNAL = "journals/built-in.dealer.sqlite"


@pytest.fixture
def data(tmp_path):
    root = tmp_path / "data"
    for name in ("profiles/firm.toml", "settings.json", "logs/kawase.log", "lock", JOURNAL):
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text("" if name == JOURNAL else name)
    with closing(EventLog(root / JOURNAL, 1)) as log:
        log.append(["one", "two", "three"])
    return root


def backup(capsys, data, *words):
    status = main(["backup", "--json", "--data-dir", str(data), *map(str, words)])
    out, err = capsys.readouterr()
    return status, json.loads(out) if out else err


def test_backup_holds_all_but_logs_locks_and_other_backups(capsys, data, tmp_path):
    backup(capsys, data)
    backup(capsys, data, data / "inside")
    status, result = backup(capsys, data, tmp_path / "copy")
    assert (status, result["files"]) == (0, [JOURNAL, "profiles/firm.toml", "settings.json"])
    digests = json.loads((tmp_path / "copy/backup.json").read_text())["sha256"]
    assert sorted(digests) == result["files"]
    assert digests["settings.json"] == hashlib.sha256(b"settings.json").hexdigest()


def test_journal_in_use_is_copied_in_whole_commits(data):
    done = threading.Event()
    with closing(EventLog(data / JOURNAL, 1, durable=False)) as log:
        log.append(["still in the write-ahead log"] * 3)

        def trade():
            while not done.wait(0.0005):
                log.append(["order", "accepted", "filled"])

        writer = threading.Thread(target=trade)
        writer.start()
        try:
            copies = [back_up(DataFolder(data)) for _ in range(5)]
        finally:
            done.set()
            writer.join()
    for copy in copies:
        entries = len(list(read_log(copy.path / JOURNAL, 1)))
        assert entries >= 6 and entries % 3 == 0 and not copy.damaged


def test_file_that_is_no_database_is_copied_as_it_is_and_named(capsys, data, tmp_path):
    (data / JOURNAL).write_bytes(b"scrambled" * 999)
    status, result = backup(capsys, data, tmp_path / "copy")
    assert (status, result["damaged"]) == (1, [JOURNAL])
    assert (tmp_path / "copy" / JOURNAL).read_bytes() == b"scrambled" * 999


def test_altered_entry_is_found(data):
    with closing(sqlite3.connect(data / JOURNAL)) as db, db:
        db.execute("UPDATE entries SET body = 'too' WHERE n = 2")
    assert JOURNAL in str(back_up(DataFolder(data)).summary)


def test_nothing_is_ever_overwritten(capsys, data, tmp_path):
    names = [back_up(DataFolder(data), tmp_path, tokyo("15T10:00")).path.name for _ in range(2)]
    assert names == ["kawase-20261215T010000Z", "kawase-20261215T010000Z-2"]
    status, complaint = backup(capsys, data, data / "settings.json")
    assert status == 2 and "not a folder" in complaint
    assert (data / "settings.json").read_text() == "settings.json"


def test_full_disk_leaves_no_half_backup(capsys, data, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("shutil.copyfile", full)
    status, complaint = backup(capsys, data)
    assert status == 2 and "No space left" in complaint
    assert list((data / "backups").iterdir()) == []


def test_mistyped_data_folder_is_not_an_empty_success(capsys, tmp_path):
    status, complaint = backup(capsys, tmp_path / "absent")
    assert status == 2 and "nothing to back up" in complaint
