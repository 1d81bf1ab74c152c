"""A product's terms, and the months that are listed of it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from itertools import count, islice
from typing import Any

from terminal.core.contracts import Contract
from terminal.venues.days import add_months


@dataclass(frozen=True, slots=True, kw_only=True)
class Product:
    code: str  # USD/CNH-M
    row: Mapping[str, Any]  # its rulebook data, with the exchange's defaults filled in

    @property
    def base(self) -> str:
        return self.code[:3]

    @property
    def currency(self) -> str:
        return self.code[4:7]

    @property
    def divisor(self) -> int:
        """The quotation over the plain rate: 10,000 for cents per 100."""
        return int(self.row["quoted_per"]) * (100 if self.row["quoted_in_cents"] else 1)

    @property
    def last_close(self) -> time:
        """When a month stops on its last trading day."""
        close: time = self.row["last_day_close"]
        return close

    def has(self, month: date) -> bool:
        return bool(self.row["calendar_months"]) or month.month % 3 == 0

    def months(self, spot: date) -> Iterator[date]:
        """Consecutive months from `spot`, then the quarter months that follow."""
        later = (add_months(spot, n) for n in count())
        yield from islice(later, self.row["calendar_months"])
        yield from islice((m for m in later if m.month % 3 == 0), self.row["quarter_months"])

    def contract(self, venue: str, month: date, last: date, settles: date) -> Contract:
        row = self.row
        return Contract(
            symbol=f"{venue}:{self.code}:{month:%Y-%m}",
            venue=venue,
            product=self.code,
            name=row["name"],
            base=self.base,
            currency=self.currency,
            margin_currency=self.currency,
            unit=Decimal(row["unit"]),
            multiplier=Decimal(row["unit"]) / self.divisor,
            tick=Decimal(row["tick"]),
            block_minimum=row["block_minimum"] or None,
            last_trading_day=last,
            settlement_day=settles,
            aliases=tuple(row["aliases"]),
        )
