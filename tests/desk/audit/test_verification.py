import hashlib
from contextlib import closing

import pytest

from terminal.desk import snapshots
from terminal.desk.audit import verification
from terminal.desk.audit.verification import verify
from terminal.desk.journal import FileJournal
from terminal.desk.records import FORMAT
from terminal.files.eventlog import EventLog, NewerFormatError
from tests.desk.audit.journals import body, journal, opened, orders, tamper
from tests.desk.rig import TUESDAY, buy, sell

ENTRIES = [opened("C1"), *orders(3)]


def faults(path, venues, *kept):
    return [(fault.damage, fault.entry) for fault in verify(path, venues, kept).faults]


def restart(path, venues):
    restarted = FileJournal(path)
    restarted.load(venues)
    restarted.abandon()


def test_seal_is_the_end_of_the_documented_chain(path, venues):
    digest = b""
    for n, event in enumerate(ENTRIES, 1):
        digest = hashlib.sha256(digest + f"{n}:{body(event)}".encode()).digest()
    seal = verify(journal(path, ENTRIES), venues).seal
    assert str(seal) == f"built-in.supervisor:13:{digest.hex()}"


@pytest.mark.parametrize(
    ("script", "fault"),
    [
        ("UPDATE entries SET body = replace(body, 'buy', 'sell') WHERE n > 4", ("altered", 5)),
        ("UPDATE entries SET body = x'ff00' WHERE n = 13", ("altered", 13)),
        ("UPDATE entries SET digest = 'text' WHERE n = 2", ("altered", 2)),
        ("DELETE FROM entries WHERE n IN (6, 9)", ("missing", 6)),
        ("DELETE FROM entries WHERE n = 1", ("missing", 1)),
        ("INSERT INTO entries SELECT 14, body, digest FROM entries WHERE n = 5", ("altered", 14)),
        (
            "UPDATE entries SET n = 100 WHERE n = 3; UPDATE entries SET n = 3 WHERE n = 8;"
            "UPDATE entries SET n = 8 WHERE n = 100",
            ("reordered", 3),
        ),
        (
            "CREATE TEMP TABLE old AS SELECT * FROM entries; UPDATE entries SET body ="
            "(SELECT body FROM old WHERE old.n = 11 - entries.n) WHERE n IN (4, 7)",
            ("reordered", 4),
        ),
        ("DROP TABLE entries", ("unreadable", None)),
    ],
)
def test_first_damaged_entry_is_named_and_no_seal_is_given(path, venues, script, fault):
    tamper(journal(path, ENTRIES), script)
    assert faults(path, venues) == [fault]
    assert verify(path, venues).seal is None


def test_cut_tail_shows_only_against_a_kept_seal(path, venues):
    kept = verify(journal(path, ENTRIES), venues).seal
    tamper(path, "DELETE FROM entries WHERE n > 9")
    assert faults(path, venues) == []
    assert faults(path, venues, kept) == [("cut", 10)]


def test_rewritten_chain_is_placed_between_two_kept_seals(path, venues):
    early = verify(journal(path, ENTRIES[:5]), venues).seal
    late = verify(journal(path, ENTRIES), venues).seal
    path.unlink()
    journal(path, [*ENTRIES[:7], opened("C2"), *ENTRIES[8:]])
    assert faults(path, venues) == []
    assert faults(path, venues, late, early) == [("rewritten", 6)]


def test_kept_seal_still_holds_after_more_trading(path, venues):
    kept = verify(journal(path, ENTRIES[:5]), venues).seal
    verdict = verify(journal(path, ENTRIES), venues, [kept])
    assert (verdict.faults, verdict.vouched, verdict.count) == ((), 5, 13)


async def test_snapshots_of_weeks_of_restarts_agree_with_the_entries(
    rig, terminal, written, venues, monkeypatch
):
    monkeypatch.setattr(snapshots, "DUE_AFTER", 1)
    monkeypatch.setattr(verification, "_FORGET_EVERY", 17)
    for day in (9, 22, 24):
        await terminal.place(buy(3))
        await terminal.place(sell(1, "155.000"))
        await rig.move_to(TUESDAY.replace(day=day))
        rig.quote("150.000", "150.010")
        restart(path := await written(), venues)
        assert faults(path, venues) == []


@pytest.fixture
def snapshotted(path, venues, monkeypatch):
    monkeypatch.setattr(snapshots, "DUE_AFTER", 1)
    restart(journal(path, ENTRIES), venues)
    return path


@pytest.mark.parametrize("digest_too", [False, True])
def test_snapshot_with_a_forged_position_is_tampering(snapshotted, venues, digest_too):
    with closing(EventLog(snapshotted, FORMAT)) as log:
        digest, _, image = log.note("snapshot").partition(" ")
        forged = image.replace('"long":3', '"long":2')
        assert forged != image
        digest = hashlib.sha256(forged.encode()).hexdigest() if digest_too else digest
        log.set_note("snapshot", f"{digest} {forged}")
    assert faults(snapshotted, venues) == [("snapshot", None)]


def test_snapshot_gives_away_a_tail_cut_behind_it(snapshotted, venues):
    tamper(snapshotted, "DELETE FROM entries WHERE n > 9")
    assert faults(snapshotted, venues) == [("cut", 10)]


def test_newer_journal_is_refused_and_not_called_tampered(path, venues):
    tamper(journal(path, ENTRIES), "PRAGMA user_version = 99")
    with pytest.raises(NewerFormatError):
        verify(path, venues)
