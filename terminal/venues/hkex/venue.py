"""HKEX as a Venue: its four expiry rules, and the position delta of the USD/CNH family."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import ClassVar
from zoneinfo import ZoneInfo

from terminal.core.contracts import Contract
from terminal.core.text import Message
from terminal.venues.days import (
    Holidays,
    add_months,
    on_or_after,
    on_or_before,
    shift,
    third_wednesday,
)
from terminal.venues.futures.products import Product
from terminal.venues.futures.venue import FuturesVenue
from terminal.venues.hkex.final_price import final_price
from terminal.venues.traits import Flaw, PositionLimit, one_of

_MOST_PLACES = 8
_LONGEST_SPOT_PERIOD = 20


class Hkex(FuturesVenue):
    zone = ZoneInfo("Asia/Hong_Kong")
    expiry_rules: ClassVar[Mapping[str, Message]] = {
        "third-wednesday": Message("Two Hong Kong business days before the third Wednesday"),
        "settlement-day": Message(
            "Two Hong Kong business days before the final settlement day, "
            "which is the third Wednesday or the next business day"
        ),
        "mumbai-third-wednesday": Message(
            "Two trading days before the third Wednesday, or the Mumbai business day before that"
        ),
        "mumbai-month-end": Message(
            "Two Mumbai business days before the month's last Mumbai business day"
        ),
    }

    def is_business_day(self, day: date) -> bool:
        return self.is_trading_day(day) and self.calendars["hong-kong"].is_open(day)

    def dates(self, product: Product, month: date) -> tuple[date, date]:
        wednesday, mumbai = third_wednesday(month), self.calendars["mumbai"].is_open

        def open_in_both(day: date) -> bool:
            return self.is_trading_day(day) and mumbai(day)

        match product.row["expiry"]:
            case "settlement-day":
                settles = on_or_after(wednesday, self.is_business_day)
                return shift(settles, -2, self.is_business_day), settles
            case "mumbai-third-wednesday":
                last = on_or_before(shift(wednesday, -2, self.is_trading_day), open_in_both)
            case "mumbai-month-end":
                month_end = shift(add_months(month, 1), -1, mumbai)
                last = on_or_before(shift(month_end, -2, mumbai), open_in_both)
            case _:
                last = shift(wednesday, -2, self.is_business_day)
        return last, shift(last, 1, self.is_trading_day)

    def calendars_of(self, contract: Contract) -> list[Holidays]:
        rule = self.products[contract.product].row["expiry"]
        return [self.calendars["mumbai" if rule.startswith("mumbai") else "hong-kong"]]

    def final_price(self, contract: Contract, rates: Mapping[str, Decimal]) -> Decimal:
        return final_price(self.products[contract.product], rates)

    def position_limits(self, at: datetime) -> Iterator[PositionLimit]:
        family, rule = self.data["delta_limit"], self.data["citations"]["limits"]
        code = family["product"]
        deltas = {code: Decimal(product.row["delta"]) for code, product in self.products.items()}
        if family["lots"]:
            yield PositionLimit(
                key=f"{self.code}:{code}:delta",
                name=Message("{product} combined delta, all months", product=code),
                lots=family["lots"],
                weights={code: delta for code, delta in deltas.items() if delta},
                rule=rule,
                counts_options=True,
            )
        if family["spot_month_lots"] and (spot := self._in_spot_period(at)):
            yield PositionLimit(
                key=f"{self.code}:{code}:spot",
                name=Message("{product} spot month delta", product=code),
                lots=family["spot_month_lots"],
                weights={code: deltas[code]},
                rule=rule,
                symbol=spot.symbol,
                counts_options=True,
            )
        yield from super().position_limits(at)

    def flaws(self) -> Iterator[Flaw]:
        yield from super().flaws()
        family = self.data["delta_limit"]
        yield from one_of(("delta_limit", "product"), family["product"], self.products)
        if not 1 <= family["spot_month_days"] <= _LONGEST_SPOT_PERIOD:
            text = Message("Enter from 1 to {most} days.", most=_LONGEST_SPOT_PERIOD)
            yield ("delta_limit", "spot_month_days"), text
        for code, product in self.products.items():
            places = product.row["final_places"]
            if places > _MOST_PLACES or (product.row["final_over"] and not places):
                text = Message("Enter from 1 to {most} decimals.", most=_MOST_PLACES)
                yield ("products", code, "final_places"), text

    def _in_spot_period(self, at: datetime) -> Contract | None:
        """The spot month, in the business days up to and including its last trading day."""
        family = self.data["delta_limit"]
        spot = next(c for c in self.contracts(at) if c.product == family["product"])
        assert spot.last_trading_day is not None
        first = shift(spot.last_trading_day, 1 - family["spot_month_days"], self.is_business_day)
        return spot if first <= self.trading_day(at) else None
