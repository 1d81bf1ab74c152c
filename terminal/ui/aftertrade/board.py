"""What the after-trade panels share: tables in tabs, their commands, and countdowns."""

from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from typing import Any, TypeVar

from PySide6.QtWidgets import QTabWidget

from terminal.core.labels import label
from terminal.core.orders import Fill
from terminal.core.text import Message
from terminal.desk.aftertrade.documents import Printer
from terminal.desk.blocks.feature import Blocks
from terminal.ui.blocks.wording import time_left
from terminal.ui.kit import (
    Action,
    Column,
    Kind,
    Panel,
    Table,
    Token,
    Workbench,
    button,
    short_symbol,
    side_token,
)

R = TypeVar("R")

_URGENT = timedelta(minutes=15)


class Board(Panel):
    """`open_panel(name, tab=…)` shows one of its tables. It is refreshed every second."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.tabs = QTabWidget(tabBarAutoHide=True)
        self._tables: dict[str, Table[Any]] = {}
        self.body.addWidget(self.tabs)
        self.setFocusProxy(self.tabs)

    def stamp(self) -> object:
        return self.desk.state.version, self.desk.clock.now().replace(microsecond=0)

    def restore_state(self, state: Mapping[str, Any]) -> None:
        super().restore_state(state)
        if table := self._tables.get(str(state.get("tab"))):
            self.tabs.setCurrentWidget(table)

    def add(self, name: str, title: str, table: Table[R]) -> Table[R]:
        self._tables[name] = table
        self.tabs.addTab(table, title)
        return table

    def retitle(self, table: Table[R], title: str) -> None:
        self.tabs.setTabText(self.tabs.indexOf(table), title)

    def offer(
        self,
        table: Table[R],
        action: Action,
        text: str,
        handler: Callable[[list[R]], object],
        fits: Callable[[R], object],
        *,
        among: Callable[[], list[R]] | None = None,
        tone: Token | None = None,
    ) -> None:
        """A command for those of a table's rows that it fits: by default, the selected ones."""
        rows = among or table.selected
        bound = self.bind(
            action,
            lambda: (chosen := list(filter(fits, rows()))) and handler(chosen),
            enabled=lambda: table is self.tabs.currentWidget() and any(map(fits, rows())),
        )
        table.toolbar.addWidget(button(bound, text, tone))
        table.menu_actions.append(bound)

    def countdown(self, title: Message, deadline: Callable[[R], datetime | None]) -> Column[R]:
        """The time left, with the deadline itself as its tip."""
        clock = self.desk.clock

        def tone(row: R) -> Token | None:
            at = deadline(row)
            return Token.WARNING if at and at - clock.now() <= _URGENT else None

        return Column(
            title,
            lambda row: time_left(at, clock.now()) if (at := deadline(row)) else "",
            Kind.NUMBER,
            value=deadline,
            sort=deadline,
            tone=tone,
            tip=lambda row: self.bench.time(deadline(row)),
        )

    def trade_columns(
        self, fill: Callable[[R], Fill], faded: Callable[[R], bool] = lambda row: False
    ) -> list[Column[R]]:
        def tone(row: R) -> Token | None:
            return Token.FAINT if faded(row) else None

        def price(row: R) -> str:
            return self.desk.venues.contract(fill(row).symbol).format(fill(row).price)

        return [
            Column(Message("Series"), lambda x: short_symbol(fill(x).symbol), tone=tone),
            Column(
                Message("Side"),
                lambda x: label(fill(x).side),
                tone=lambda x: tone(x) or side_token(fill(x).side),
                bold=True,
            ),
            Column(Message("Lots"), lambda x: f"{fill(x).quantity:,}", Kind.NUMBER, tone=tone),
            Column(Message("Price"), price, Kind.PRICE, tone=tone),
        ]

    def printer(self) -> Printer:
        desk, letterhead = self.desk, self.bench.settings.get("letterhead", "")
        issuer = "\n".join(line.strip() for line in letterhead.split("|"))
        issuer = issuer or desk.feature(Blocks).name_of(desk.user.member)
        return Printer(desk.venues, desk.clock.now().astimezone(self.bench.zone), issuer)
