import sqlite3
from contextlib import closing

import pytest

from terminal.files.eventlog import EventLog, NewerFormatError, StoreError, read_log


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "記録 #1.db"
    with closing(EventLog(path, 2, durable=False)) as log:
        log.append(["one", "二", "three"])
        log.set_note("clock", "noon")
    return path


def test_log_goes_on_after_a_restart_and_can_be_read_meanwhile(path):
    with closing(EventLog(path, 2)) as log:
        log.append(["four"])
        assert (log.count, log.note("clock"), log.note("other")) == (4, "noon", None)
        assert list(log.read(after=2)) == [(3, "three"), (4, "four")]
        assert [body for _, body in read_log(path, 2)] == ["one", "二", "three", "four"]


@pytest.mark.parametrize(
    "damage", ["UPDATE entries SET body = 'x' WHERE n = 2", "DELETE FROM entries WHERE n = 2"]
)
def test_altered_or_missing_entry_is_named(path, damage):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute(damage)
    with pytest.raises(StoreError, match="entry 2 is missing, damaged or altered"):
        list(read_log(path, 2))


def test_newer_format_is_refused_untouched(path):
    before = path.read_bytes()
    with pytest.raises(NewerFormatError, match="format 2; this one reads up to 1"):
        EventLog(path, 1)
    assert path.read_bytes() == before


def test_file_that_is_no_log_is_refused_untouched(tmp_path):
    path = tmp_path / "letter.db"
    path.write_text("Dear dealer, " * 20)
    with pytest.raises(StoreError, match=r"letter\.db"):
        EventLog(path, 1)
    assert path.read_text() == "Dear dealer, " * 20


def test_second_writer_fails_and_writes_nothing(path):
    with closing(EventLog(path, 2)) as first, closing(EventLog(path, 2)) as second:
        first.append(["four"])
        with pytest.raises(StoreError):
            second.append(["x", "y"])
        assert (second.count, list(first.read(after=3))) == (3, [(4, "four")])
