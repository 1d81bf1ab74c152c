"""A panel that lists accounts or their positions, and stays instant however many there are."""

import time
from collections.abc import Callable, Iterable
from typing import TypeVar

from terminal.desk.firm_totals import FirmTotals
from terminal.ui.kit import Panel, Table, Workbench

R = TypeVar("R")

_FEW = 300  # rows that can be sorted and filtered in every frame
_REST = 30  # more than that are, only after this many times as long as it last took


class ValuedPanel(Panel):
    """Rows on screen are valued in every refresh. The rest take turns."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.totals = bench.desk.feature(FirmTotals)
        self._rest_until = 0.0

    def shows_every_account(self) -> bool:
        return True

    def follows_valuation(self) -> bool:
        return True

    def catch_up(self) -> None:
        if self.isVisible() and self.shows_every_account():
            self.totals.step()
        super().catch_up()

    def stamp(self) -> object:
        moving = self.follows_valuation() and self.bench.valuation, self.desk.clock.now().second
        return super().stamp(), moving, self.totals.version

    def invalidate(self) -> None:
        self._rest_until = 0.0
        super().invalidate()

    def value_again(self) -> None:
        """Values the rows that came into view, without sorting them all again."""
        super().invalidate()

    def fill(
        self, table: Table[R], rows: Callable[[], Iterable[R]], account: Callable[[R], str]
    ) -> None:
        if (started := time.monotonic()) >= self._rest_until:
            listed = list(rows())
            table.set_rows(listed)
            spent = time.monotonic() - started
            self._rest_until = started + spent * _REST if len(listed) > _FEW else 0.0
        self.totals.revalue(self._in_view(table, account))
        table.view.viewport().update()

    def _in_view(self, table: Table[R], account: Callable[[R], str]) -> set[str]:
        return {account(table.rows[number]) for number in table.view.rows_in_sight()}
