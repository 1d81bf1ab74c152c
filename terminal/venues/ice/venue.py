"""ICE as a Venue: the last trading days of Rule 16.03, and the delivery day of Rule 16.04(b)."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import ClassVar
from zoneinfo import ZoneInfo

from terminal.core.contracts import Contract
from terminal.core.text import Message
from terminal.venues.days import Holidays, on_or_after, shift, third_wednesday
from terminal.venues.futures.products import Product
from terminal.venues.futures.venue import FuturesVenue
from terminal.venues.traits import Flaw


class Ice(FuturesVenue):
    zone = ZoneInfo("America/New_York")
    expiry_rules: ClassVar[Mapping[str, Message]] = {
        "16.03(a)": Message(
            "Two business days before the third Wednesday; "
            "a day earlier if New York's banks are closed"
        ),
        "16.03(b)": Message(
            "One business day before the third Wednesday; "
            "a day earlier if New York's or the quoted currency's banks are closed"
        ),
        "16.03(c)": Message(
            "Two business days before the third Wednesday; a day earlier if New York's banks "
            "are closed, or either currency's are on the next business day"
        ),
    }

    def dates(self, product: Product, month: date) -> tuple[date, date]:
        wednesday, new_york = third_wednesday(month), self.calendars["USD"]
        base, quoted = self.calendars[product.base], self.calendars[product.currency]
        first, second = (shift(wednesday, -n, self.is_trading_day) for n in (1, 2))
        match product.row["expiry"]:
            case "16.03(b)":
                last, moves = first, first in new_york or first in quoted
            case "16.03(c)":
                last, moves = second, second in new_york or first in quoted or first in base
            case _:
                last, moves = second, second in new_york
        delivery = on_or_after(
            wednesday, lambda day: self.is_trading_day(day) and not (day in base or day in quoted)
        )
        return shift(last, -1, self.is_trading_day) if moves else last, delivery

    def calendars_of(self, contract: Contract) -> list[Holidays]:
        return [self.calendars[key] for key in ("exchange", contract.base, contract.currency)]

    def flaws(self) -> Iterator[Flaw]:
        yield from super().flaws()
        for code, product in self.products.items():
            for currency in (product.base, product.currency):
                if currency not in self.calendars:
                    text = Message("Add [calendars.{code}], for its bank holidays.", code=currency)
                    yield ("products", code), text
