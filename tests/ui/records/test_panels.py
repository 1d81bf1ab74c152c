import hashlib
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest
from PySide6.QtCore import Qt

from terminal.api.commands import SaveAccount
from terminal.api.practice import Publish
from terminal.desk.audit.index import search
from terminal.desk.audit.query import Query
from terminal.desk.audit.rows import Topic
from terminal.desk.journal import FileJournal
from terminal.practice.users import OPERATOR
from terminal.ui.records.records import RecordsPanel
from terminal.ui.records.statements import StatementsPanel
from tests.desk.audit.journals import tamper
from tests.desk.rig import USDJPY, buy
from tests.ui import conftest
from tests.ui.printing.pages import pages, save_as


@pytest.fixture
def path(tmp_path):
    return tmp_path / "journals" / "built-in.supervisor.sqlite"


@pytest.fixture
async def bench(new_bench, path, monkeypatch, until, exchange):
    """A supervisor's, with its journal on disk. C1 and C2 have each bought 100 lots."""
    monkeypatch.setattr(conftest, "MemoryJournal", lambda: FileJournal(path))
    for id, details in ("C1", {"name": "<b>=1+1"}), ("C2", {"electronic_notices": True}):
        account = replace(exchange.books.ledgers[id].account, **details)
        exchange.handle(SaveAccount(details=account), OPERATOR)
    bench = await new_bench("supervisor")
    for account in ("C1", "C2"):
        item = bench.desk.orders.submit(buy(100, "150.015", account=account))
        await until(lambda item=item: item.status == "filled")
    return bench


@pytest.fixture
async def records(bench, show, until):
    panel = await show(RecordsPanel(bench))
    await until(lambda: panel.table.rows)
    return panel


@pytest.fixture
def close_the_day(exchange, clock):
    def close(price):
        exchange.publish(Publish(symbol=USDJPY, settlement=Decimal(price)))
        clock.set(clock.now() + timedelta(days=1))
        exchange.advance()

    return close


@pytest.fixture
async def statements(bench, exchange, show, until, close_the_day):
    close_the_day("145.000")
    await until(lambda: bench.desk.books.settlements == exchange.books.settlements)
    panel = await show(StatementsPanel(bench))
    await until(lambda: panel.table.rows)
    return panel


def press(panel, text):
    panel.bench.tick()
    next(b for b in panel.findChildren(conftest.QPushButton) if b.text() == text).click()


def column(panel, title):
    return [row[title] for row in panel.table.texts()]


async def test_typed_words_find_a_customers_trade(records, qtbot, until):
    qtbot.keyClicks(records.filters.text, "trade c2")
    qtbot.keyClick(records.filters.text, Qt.Key.Key_Return)
    await until(lambda: not records.status.busy)
    (row,) = records.table.texts()
    assert (row["Account"], row["Trade price"], row["Customer's order"]) == ("C2", "150.015", "Yes")
    assert records.status.label.text().startswith("Found 1 of")


async def test_bad_date_is_explained_and_shows_no_stale_rows(records, qtbot, until):
    qtbot.keyClicks(records.filters.first, "2026-13-01")
    press(records, "Search")
    await until(lambda: "is not a date" in records.status.label.text())
    assert records.table.rows == []


async def test_export_has_the_seal_that_verify_copies(
    records, bench, until, answer, tmp_path, qapp
):
    press(records, "Export…")
    await save_as(bench, until, out := tmp_path / "record.csv")
    await until(out.exists)
    press(records, "Verify…")
    await answer(bench, "OK")
    await answer(bench, "Copy the seal")
    seal = await until(qapp.clipboard().text)
    assert seal.startswith("built-in.supervisor:")
    assert seal in out.read_text("utf-8-sig").splitlines()[-1]


async def test_verify_names_the_altered_entry(records, bench, answer, path):
    tamper(path, "UPDATE entries SET body = body || ' ' WHERE n = 3")
    press(records, "Verify…")
    await answer(bench, "OK")
    assert (await answer(bench, "Close")).text.text() == "Entry 3 has been altered."


async def test_paper_notices_are_printed_and_recorded_as_issued(
    statements, bench, until, tmp_path, path
):
    statements.form.setCurrentText("Monthly notice")
    assert column(statements, "Delivery") == ["Paper, no address", "Electronic", ""]
    press(statements, "Paper…")
    await save_as(bench, until, out := tmp_path / "notices.pdf")
    await until(lambda: column(statements, "Status")[0].startswith("Issued"))
    assert column(statements, "Status")[1:] == ["To be issued", "Not a customer"]
    (page,) = pages(out)
    assert "<b>=1+1" in page
    assert "TFX:USD/JPY 2026-12-15 2026-12-15 10:00:00 Buy 100 150.010" in page
    (row,) = search(path, Query(topic=Topic.DOCUMENT)).rows
    assert (row.user, row.accounts) == ("supervisor", ("C1",))
    assert hashlib.sha256(out.read_bytes()).hexdigest() in str(row.details)


async def test_yesterdays_margin_calls_can_be_printed_today(
    statements, bench, until, tmp_path, close_the_day
):
    close_the_day("150.000")
    await until(lambda: statements.day.count() == 2 and statements.table.rows)
    statements.form.setCurrentText("Margin call")
    assert statements.due(statements.table.rows) == []
    statements.day.setCurrentIndex(1)
    statements.day.activated.emit(1)
    await until(lambda: statements.due(statements.table.rows))
    press(statements, "All…")
    await save_as(bench, until, out := tmp_path / "calls.pdf")
    await until(out.exists)
    # 6,000,000 of base margin and a loss of 5.010 or 5.015 on a million dollars, less 10,000,000.
    first, second = pages(out)
    assert "Deposit 1,010,000 JPY by 2026-12-17 10:00 JST." in first
    assert "Deposit 1,015,000 JPY" in second


async def test_electronic_notices_get_a_file_each_and_overwrite_none(
    statements, bench, until, tmp_path
):
    (older := tmp_path / "statement-2026-12-15-C2.pdf").write_text("older")
    press(statements, "Electronic…")
    await save_as(bench, until, tmp_path)
    await until(lambda: any(text.startswith("Issued") for text in column(statements, "Status")))
    text = " ".join(pages(tmp_path / "statement-2026-12-15-C2-2.pdf"))
    assert ("Designated" in text, "=1+1" in text, older.read_text()) == (True, False, "older")


async def test_cancelled_dialog_issues_nothing(statements, bench, until, path):
    issuing = bench.spawn(statements.issue(statements.table.rows))
    (await until(lambda: bench.dialogs))[-1].reject()
    await issuing
    await bench.desk.recorder.flush()
    assert search(path, Query(topic=Topic.DOCUMENT)).rows == []
