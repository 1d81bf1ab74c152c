"""Each account's order margin, worked out again only for the contracts in which it changed."""

from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal

from terminal.core.ledger import Ledger
from terminal.core.money import ZERO
from terminal.venues.books import Books
from terminal.venues.requests import lot_margin, worst_case_lots


@dataclass(slots=True)
class _Sums:
    stale: set[str]  # symbols
    parts: dict[str, Decimal] = field(default_factory=dict)  # by symbol
    totals: dict[str, Decimal] = field(default_factory=lambda: defaultdict(Decimal))  # by currency


class OrderMargins:
    """Always equal to `worst_case_margin`."""

    def __init__(self, books: Books) -> None:
        self._books = books
        self._accounts: dict[str, _Sums] = {}
        books.on_change = self._forget

    def of(self, ledger: Ledger, currency: str) -> Decimal:
        books, id = self._books, ledger.account.id
        is_current = ledger is books.ledgers.get(id)  # and not a copy, to try something on
        if (sums := self._accounts.get(id)) is None or not is_current:
            sums = _Sums({*ledger.positions, *books.live_symbols(id)})
        if is_current:
            self._accounts[id] = sums
        for symbol in sums.stale:
            if contract := books.venues.find(symbol):
                part = lot_margin(books, symbol) * worst_case_lots(books, ledger, symbol)
                sums.totals[contract.margin_currency] += part - sums.parts.get(symbol, ZERO)
                sums.parts[symbol] = part
        sums.stale.clear()
        return sums.totals[currency] * (1 + ledger.account.add_on)

    def _forget(self, account: str | None, symbol: str | None) -> None:
        if account is None:
            self._accounts.clear()
        elif symbol is None:
            self._accounts.pop(account, None)
        elif sums := self._accounts.get(account):
            sums.stale.add(symbol)
