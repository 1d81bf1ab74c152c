"""The journal on a real disk: full, damaged, newer, compacted, and of the first format."""

import sqlite3
from contextlib import closing, contextmanager
from decimal import Decimal
from pathlib import Path

import pytest

from terminal.core.orders import Duration, Status
from terminal.desk import snapshots
from terminal.desk.journal import FileJournal
from terminal.desk.limits import Measure, Mode
from terminal.desk.records import FORMAT
from terminal.files.eventlog import EventLog, NewerFormatError, read_log
from tests.desk.rig import USDJPY, buy, sell, tokyo


@pytest.fixture
def path(tmp_path):
    return tmp_path / "journal.sqlite"


@pytest.fixture
async def terminal(rig, path):
    return await rig.terminal(path=path)


def execute(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute(statement)


def load(path, venues):
    journal = FileJournal(path, compact=False)
    state = journal.load(venues)
    journal.abandon()
    assert journal.problem is None
    return state


@contextmanager
def no_room(terminal):
    """SQLite's own page limit fails a write as a full disk does."""
    db = terminal.desk.journal._log._db
    db.execute("PRAGMA max_page_count = 1")
    yield
    db.execute("PRAGMA max_page_count = 1000000")


async def test_full_disk_stops_orders_not_cancels_and_loses_nothing(rig, terminal, path):
    with no_room(terminal):
        items = [await terminal.place(buy(1, "149.900")) for _ in range(10)]
        assert items[-1].status is Status.REFUSED
        assert "disk is full" in str(items[-1].violations[0])
        assert len(terminal.told("New orders are stopped")) > 0
        written = "".join(body for _, body in read_log(path, FORMAT))
        assert all(f'"{order.id}"' in written for order in rig.live())
        terminal.desk.orders.cancel_all()
        await rig.run()
        assert rig.live() == []
    await rig.run()
    assert len(terminal.told("can be written again")) == 1
    assert (await terminal.place(buy(1))).status is Status.FILLED
    await terminal.crash()
    assert load(path, rig.venues).image == terminal.desk.state.image


DAMAGE = {
    "altered": lambda path: execute(path, "UPDATE entries SET body = body || ' ' WHERE n = 4"),
    "missing": lambda path: execute(path, "DELETE FROM entries WHERE n = 4"),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:5000]),
    "overwritten": lambda path: path.write_bytes(b"not a journal" * 100),
}


@pytest.mark.parametrize("damage", DAMAGE)
async def test_damaged_journal_is_named_and_kept_and_cancels_still_go(rig, terminal, path, damage):
    item = await terminal.place(buy(10, "149.900"))
    await terminal.crash()
    DAMAGE[damage](path)
    kept = path.read_bytes()
    await terminal.restart()
    assert len(terminal.told(str(path))) == 1
    assert (await terminal.place(buy(1))).status is Status.REFUSED
    terminal.desk.orders.cancel(item.id)
    await rig.run()
    assert (terminal[item].status, rig.live()) == (Status.CANCELLED, [])
    await terminal.desk.close()
    assert path.read_bytes() == kept


def test_journal_of_a_newer_format_is_refused_untouched(path, venues):
    EventLog(path, FORMAT + 1).close()
    kept = path.read_bytes()
    with pytest.raises(NewerFormatError, match="newer Kawase"):
        FileJournal(path).load(venues)
    assert path.read_bytes() == kept


async def test_commit_never_ends_halfway_through_an_action(path, venues):
    journal = FileJournal(path)
    journal.load(venues)
    journal.append("first half")
    journal._write()  # as the writer's thread might, for an earlier flush
    assert list(read_log(path, FORMAT)) == []
    await journal.close()


async def test_snapshot_equals_a_full_replay(rig, terminal, path, monkeypatch):
    monkeypatch.setattr(snapshots, "_IN_A_PART", 1)
    monkeypatch.setattr(snapshots, "DUE_AFTER", 5)
    parent = await terminal.place(buy(10, "149.900", duration=Duration.GTC))
    await terminal.place(sell(10, "151.000", duration=Duration.GTC), after=parent.id)
    await terminal.restart()
    rig.quote("149.890", "149.900", lots=4)
    await rig.move_to(tokyo("2026-12-14 10:00"))
    await terminal.restart()
    await terminal.crash()
    with closing(EventLog(path, FORMAT)) as log:
        assert snapshots.restore(log, rig.venues)[1] > 10
    quick = load(path, rig.venues)
    execute(path, "UPDATE notes SET body = replace(body, '100000000', '900000000')")
    assert quick.image == load(path, rig.venues).image == terminal.desk.state.image


@pytest.mark.parametrize("astray", [False, True])
async def test_closing_takes_a_snapshot_of_what_is_on_disk(
    rig, terminal, path, monkeypatch, astray
):
    monkeypatch.setattr(snapshots, "DUE_AFTER", 5)
    await terminal.place(buy(3))
    terminal.desk.state.version += astray  # as when an event is applied and then not journaled
    await terminal.desk.close()
    with closing(EventLog(path, FORMAT)) as log:
        assert snapshots.restore(log, rig.venues)[1] == (0 if astray else log.count)
    assert load(path, rig.venues).image == terminal.desk.state.image


async def test_snapshot_leaves_old_orders_out_and_causes_no_break(rig, terminal, monkeypatch):
    monkeypatch.setattr(snapshots, "DUE_AFTER", 5)
    old = await terminal.place(buy(3))
    lasting = await terminal.place(buy(10, "149.000", duration=Duration.GTC))
    await rig.move_to(tokyo("2027-01-12 10:00"))
    await terminal.place(buy(1, "149.000"))
    await terminal.restart()
    await terminal.restart()
    assert old.id not in terminal.desk.state.instructions
    assert (terminal.net(), terminal[lasting].working) == (3, 10)
    assert not terminal.desk.state.image.breaks


def test_journal_of_the_first_format_always_opens(path, venues):
    """Never rewrite the fixture: it stands for the journals that firms already have."""
    with closing(sqlite3.connect(path)) as db:
        db.executescript(Path(__file__).with_name("journal-format-1.sql").read_text("utf-8"))
    state = load(path, venues)
    assert state.books.ledgers["H1"].position(USDJPY).net == 4
    assert [(x.status, x.filled, x.remaining) for x in state.instructions.values()] == [
        (Status.WAITING, 4, 6),
        (Status.WAITING, 0, 10),
        (Status.REFUSED, 0, 0),
        (Status.CANCELLED, 0, 0),
    ]
    assert [(x.measure, x.value) for x in state.limits] == [(Measure.ORDER_LOTS, Decimal(10))]
    assert state.image.mode is Mode.REDUCE_ONLY
