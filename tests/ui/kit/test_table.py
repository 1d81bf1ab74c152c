from dataclasses import dataclass
from decimal import Decimal

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from terminal.core.text import Message
from terminal.ui.kit import Column, Kind, Table


@dataclass
class Row:
    id: int
    name: str
    price: str


ROWS = [Row(1, "USD/JPY", "150.005"), Row(2, "EUR/USD", "1.0850"), Row(3, "=cmd", "")]
COLUMNS = [
    Column(Message("Id"), lambda row: f"{row.id:,}", Kind.NUMBER),
    Column(Message("Name"), lambda row: row.name, tip=lambda row: f"<b>{row.name}"),
    Column(Message("Price"), lambda row: row.price, Kind.PRICE),
]


def make(bench, columns=COLUMNS):
    return Table(bench, columns, key=lambda r: r.id, name=Message("Rows"), empty=Message("None."))


def ids(rows):
    return [row.id for row in rows]


@pytest.fixture
async def table(bench, show):
    table = make(bench)
    table.set_rows(ROWS)
    return await show(table)


async def test_model_passes_qts_tester_as_rows_come_and_go(table, qtmodeltester):
    for rows in (ROWS[:1], ROWS, []):
        table.set_rows(rows)
        qtmodeltester.check(table.model)
        assert table.model.rowCount() == len(rows)


async def test_clicks_on_a_title_sort_up_then_down_then_not_at_all(table):
    header, seen = table.view.horizontalHeader(), []
    for _ in range(3):
        at = QPoint(header.sectionViewportPosition(2) + 15, 8)
        QTest.mouseClick(header.viewport(), Qt.LeftButton, pos=at)
        seen.append(ids(table.rows))
    assert seen == [[2, 1, 3], [1, 2, 3], [1, 2, 3]]


async def test_selection_stays_on_its_row_and_never_passes_to_a_neighbour(table):
    table.select(2)
    table.set_rows([Row(9, "new", "1"), *ROWS])
    assert ids(table.selected()) == [2]
    table.set_rows([Row(9, "new", "1"), ROWS[0], ROWS[2]])
    assert table.selected() == []


async def test_filter_takes_full_width_letters_and_says_when_nothing_matches(table):
    table.filter_box.setText("ｕｓｄｊｐｙ")
    assert ids(table.rows) == [1]
    table.filter_box.setText("usd 1.08")
    assert ids(table.rows) == [2]
    table.filter_box.setText("gold")
    assert table.view.placeholder == "No row matches the filter."


async def test_only_visible_rows_of_a_hundred_thousand_are_read_and_scroll_is_kept(bench, show):
    read = set()
    table = await show(make(bench, [Column(Message("Id"), lambda r: read.add(r.id) or "x")]))
    rows = [Row(n, "", "") for n in range(100_000)]
    table.set_rows(rows)
    table.grab()
    table.view.verticalScrollBar().setValue(50_000)
    table.set_rows([Row(-1, "", ""), *rows])
    table.grab()
    assert table.rows[table.view.rowAt(0)].id == 50_000
    assert 50_000 in read
    assert len(read) < 100


async def test_copy_and_export_follow_the_chosen_columns_and_defuse_formulas(table, tmp_path):
    table.show_column(0, False)
    table.select(1, 3)
    table.view.setFocus()
    QTest.keyClick(table.view, Qt.Key_C, Qt.ControlModifier)
    assert QApplication.clipboard().text() == "USD/JPY\t150.005\n'=cmd\t\n"
    await table.export(tmp_path / "rows.csv")
    lines = (tmp_path / "rows.csv").read_text("utf-8-sig").splitlines()
    assert lines == ["Name,Price", "USD/JPY,150.005", "EUR/USD,1.0850", "'=cmd,"]


async def test_columns_come_back_as_they_were_left(table, bench):
    table.show_column(0, False)
    table.view.horizontalHeader().moveSection(2, 0)
    table.sort_by(2)
    again = make(bench)
    again.restore_state(table.save_state())
    again.set_rows(ROWS)
    again.copy()
    assert QApplication.clipboard().text().splitlines()[:2] == ["Price\tName", "1.0850\tEUR/USD"]


async def test_tooltip_is_escaped_and_a_figure_is_a_number(table):
    assert "&lt;b&gt;USD" in table.model.index(0, 1).data(Qt.ToolTipRole)
    assert COLUMNS[0].cell(Row(1200, "", "")) == Decimal(1200)


async def test_figure_that_the_edge_would_cut_is_left_blank_until_scrolled_to(table, until):
    view = table.view
    view.grab()
    for n in range(3):
        view.setColumnWidth(n, 150)
    table.resize(430, 300)
    await until(view.more.isVisible)
    image, blank = view.viewport().grab().toImage(), set()
    for x in range(301, image.width()):
        blank |= {image.pixel(x, y) for y in range(view.rowHeight(0))}
    assert len(blank) == 1
    QTest.mouseClick(view.more, Qt.LeftButton)
    assert view.columnViewportPosition(2) + 150 == view.viewport().width()
    assert not view.more.isVisible()


async def test_long_sorted_table_catches_up_by_itself(table, until):
    rows = [Row(n, "", str(n % 7)) for n in range(1500)]
    table.sort_by(0, descending=True)
    table.keep_up(rows[:-1])
    table.keep_up(rows)
    assert table.rows[0].id == 1498
    await until(lambda: table.rows[0].id == 1499)
