"""The exchange's daily downloads, read once for all charts and again at the next start."""

import asyncio
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from PySide6.QtCore import QObject

from terminal.core.contracts import Contract
from terminal.core.text import InputError, Message
from terminal.desk.notes import Severity
from terminal.files.settlements import DailyPrices, read_settlements
from terminal.ui.kit import Workbench

_SETTING = "daily_prices"

_Products = dict[str, dict[date, DailyPrices]]


class Downloads(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.version = 0
        self._bench = bench
        self._products: _Products = {}
        self._recalled = False
        self._reading = asyncio.Lock()

    @staticmethod
    def of(bench: Workbench) -> "Downloads":
        return bench.findChild(Downloads) or Downloads(bench)

    @property
    def files(self) -> list[str]:
        return [str(name) for name in self._bench.settings.get(_SETTING, list[object]())]

    def days(self, contract: Contract) -> list[DailyPrices]:
        """Oldest first. A download has only contracts that never expire."""
        days = {} if contract.last_trading_day else self._products.get(contract.product, {})
        return [days[day] for day in sorted(days)]

    async def recall(self) -> None:
        """Reads the files that were loaded before the start, the first time that it is asked."""
        async with self._reading:
            files, self._recalled = [] if self._recalled else self.files, True
            for name in files:
                try:
                    await self._read(Path(name))
                except InputError as error:
                    self._bench.tell(Message("{cause}", cause=error), Severity.WARNING)

    async def load(self, paths: Sequence[Path]) -> None:
        """Where two files have the same day, the later one stands. Raises InputError."""
        await self.recall()
        for path in (path.absolute() for path in paths):
            products = await self._read(path)
            others = [name for name in self.files if name != str(path)]
            self._bench.settings.set(_SETTING, [*others, str(path)])
            days = [day for days in products.values() for day in days]
            text = Message(
                "Daily prices loaded, from {first} to {last}. Products: {count}.",
                first=min(days),
                last=max(days),
                count=len(products),
            )
            self._bench.tell(text)

    def forget(self) -> None:
        self._bench.settings.set(_SETTING, [])
        self._products = {}
        self.version += 1

    async def _read(self, path: Path) -> _Products:
        products = await asyncio.to_thread(read_settlements, path)
        for product, days in products.items():
            self._products.setdefault(product, {}).update(days)
        self.version += 1
        return products
