"""Rows come from a file, the clipboard or a drop. They are read off the GUI thread."""

import asyncio
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData

from terminal.core.text import InputError, tr
from terminal.desk.baskets.basket import Basket
from terminal.desk.baskets.lines import Line
from terminal.files.orders import ORDER_COLUMNS, OrderSheet
from terminal.files.tables import Row, Table, parse_table, read_table
from terminal.ui.kit import Workbench

Source = Callable[[], Table]


def from_file(path: Path) -> Source:
    return partial(read_table, path, ORDER_COLUMNS)


def offered(data: QMimeData | None) -> list[Source]:
    """Files, as a file manager gives them, or else cells."""
    if data is None:
        return []
    if files := [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]:
        return list(map(from_file, files))
    text = data.text()
    return [partial(parse_table, text, ORDER_COLUMNS, tr("Pasted text"))] if text.strip() else []


async def load(bench: Workbench, basket: Basket, sources: list[Source]) -> list[Line]:
    """Asks before any row that has not been sent is lost. Raises InputError."""
    venues, now = bench.desk.venues, bench.desk.clock.now()
    sheets = await asyncio.to_thread(lambda: [OrderSheet(read(), venues, now) for read in sources])
    if not any(sheet.rows for sheet in sheets):
        raise InputError(tr("The table has a header and no rows."))
    replacing = True
    if any(not line.order for line in basket.lines):
        choices = [tr("Replace them"), tr("Add to them"), tr("Cancel")]
        text = tr("The basket has rows that have not been sent.")
        chosen = await bench.ask(tr("Import orders"), text, choices, default=2)
        if chosen not in (0, 1):
            return []
        replacing = chosen == 0
    return basket.add(sheets, bench.account, replacing=replacing)


def add_row(bench: Workbench, basket: Basket) -> Line:
    """For the current product and account, and otherwise empty."""
    cells = {"symbol": bench.symbol, "side": "", "quantity": "", "type": ""}
    table = Table(tuple(cells), [Row(1, cells)], None)
    sheet = OrderSheet(table, bench.desk.venues, bench.desk.clock.now())
    return basket.add([sheet], bench.account)[0]
