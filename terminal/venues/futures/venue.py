"""A Venue of dated currency futures. Each exchange adds its own rules for a month's dates."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any, ClassVar
from zoneinfo import ZoneInfo

from terminal.core.clock import EARLIEST, LATEST
from terminal.core.contracts import Contract
from terminal.core.market import MarketState, Phase, Session
from terminal.core.orders import Duration, Order, OrderRequest
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.venues.days import Holidays, add_months, shift
from terminal.venues.futures import flaws, particulars
from terminal.venues.futures.clearing import FuturesClearing
from terminal.venues.futures.hours import NOT_TRADING, Timetable, TradingDay
from terminal.venues.futures.products import Product
from terminal.venues.futures.rules import OrderRules
from terminal.venues.traits import Flaw, PositionLimit, Row
from terminal.venues.venue import Appointment, Matching, Milestone, Offer

_SYMBOL = re.compile(r"([^:]+):([^:]+):([0-9]{4})-(0[1-9]|1[0-2])")
_YEARS = range(EARLIEST.year, LATEST.year + 12)  # the last day has its far months too


class FuturesVenue(ABC):
    matching = Matching.PRICE_TIME
    zone: ZoneInfo
    expiry_rules: ClassVar[Mapping[str, Message]]  # those that a product may name, in words

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.code: str = data["code"]
        self.name: str = data["name"]
        self.edition: str = data["edition"]
        self.data = data
        self.calendars = {key: Holidays(row) for key, row in data["calendars"].items()}
        self.products = {
            code: Product(code=code, row=data["every_product"] | row)
            for code, row in data["products"].items()
        }
        self.clearing = FuturesClearing(self)
        self.timetable = Timetable(data["sessions"], self.zone, self.is_trading_day)
        self._special_holidays = frozenset(data["special_holidays"])
        self._known: dict[str, Contract] = {}
        self._months = lru_cache(maxsize=1024)(self._work_out_months)
        self._listed = lru_cache(maxsize=8)(self._work_out_listed)

    @abstractmethod
    def dates(self, product: Product, month: date) -> tuple[date, date]:
        """A month's last trading day, and its final settlement or delivery day."""

    @abstractmethod
    def calendars_of(self, contract: Contract) -> Iterable[Holidays]: ...

    def is_trading_day(self, day: date) -> bool:
        return day not in self._special_holidays and self.calendars["exchange"].is_open(day)

    def trading_day(self, at: datetime) -> date:
        return self.timetable.current(at).day

    def contracts(self, at: datetime) -> Sequence[Contract]:
        """A month stays listed to the end of its last trading day. The new one follows it."""
        return self._listed(self.trading_day(at))

    def contract(self, symbol: str) -> Contract | None:
        if known := self._known.get(symbol):
            return known
        parts = _SYMBOL.fullmatch(symbol)
        if not parts or parts[1] != self.code or int(parts[3]) not in _YEARS:
            return None
        product, month = self.products.get(parts[2]), date(int(parts[3]), int(parts[4]), 1)
        return self._contract(product, month) if product and product.has(month) else None

    def session(self, contract: Contract, at: datetime) -> Session:
        today = self.timetable.current(at)
        if contract.symbol not in self._months(contract.product, today.day):
            return NOT_TRADING
        session = self._hours(contract, today).session(at)
        if contract.block_minimum and session.phase is Phase.OPEN:
            return replace(session, block_window=True, block_until=session.until)
        return session

    def agenda(self, after: datetime) -> Iterator[Appointment]:
        for today in self.timetable.days(after):
            expiring = (c for c in self._listed(today.day) if c.last_trading_day == today.day)
            changes = {until for until, _ in today.phases} | {self._end(c) for c in expiring}
            for at in sorted(changes):
                if after < at < today.close:
                    yield Appointment(at, Milestone.PHASE, today.day)
            yield Appointment(today.close, Milestone.SETTLEMENT, today.day)

    def offer(self, market: MarketState) -> Offer:
        return self._rules.offer(market)

    def check(self, order: OrderRequest, market: MarketState) -> Iterator[Violation]:
        contract, today = market.contract, self.trading_day(market.at)
        listed = self._months(contract.product, today)
        if contract.symbol in listed or (contract.last_trading_day or today) < today:
            yield from self._rules.check(order, market)
        else:
            yield self._rules.not_yet_listed(contract.symbol, max(listed))
            yield from (v for v in self._rules.check(order, market) if v.code is not Code.SESSION)

    def as_entered(self, order: OrderRequest) -> OrderRequest:
        return order

    def expiry(self, order: OrderRequest, market: MarketState) -> datetime:
        """No order outlives its month. A Day order lasts through the break between sessions."""
        end = self._end(market.contract)
        if order.duration is Duration.GTC:
            return end
        if order.duration is Duration.GTD and order.until:
            return min(order.until, end)
        return min(self.timetable.current(market.at).close, end)

    def can_reduce(self, order: Order) -> bool:
        return True

    def fee(self, contract: Contract) -> Decimal:
        return Decimal(self.products[contract.product].row["fee"])

    def delivers(self, contract: Contract) -> bool:
        return bool(self.products[contract.product].row["delivered"])

    def margin_deadline(self, day: date) -> datetime:
        due = shift(day, 1, self.is_trading_day)
        return datetime.combine(due, self.data["clearing"]["shortfall_due"], self.zone)

    def position_limits(self, at: datetime) -> Iterator[PositionLimit]:
        for code, product in self.products.items():
            if lots := product.row["position_limit"]:
                yield PositionLimit(
                    key=f"{self.code}:{code}",
                    name=Message("{product}, all months", product=code),
                    lots=lots,
                    weights={code: Decimal(1)},
                    rule=self.data["citations"]["limits"],
                )

    def large_position(self, contract: Contract) -> int | None:
        return self.products[contract.product].row["large_position"] or None

    def particulars(self, contract: Contract) -> Iterator[Row]:
        product = self.products[contract.product]
        return particulars.rows(product, self.expiry_rules[product.row["expiry"]], self.zone)

    def flaws(self) -> Iterator[Flaw]:
        return flaws.find(self.data, self.products, self.expiry_rules, self.zone)

    @cached_property
    def _rules(self) -> OrderRules:
        return OrderRules(self.data)

    def _contract(self, product: Product, month: date) -> Contract:
        symbol = f"{self.code}:{product.code}:{month:%Y-%m}"
        if symbol not in self._known:
            self._known[symbol] = product.contract(self.code, month, *self.dates(product, month))
        return self._known[symbol]

    def _work_out_months(self, code: str, day: date) -> dict[str, Contract]:
        product = self.products[code]
        spot = next(product.months(day.replace(day=1)))
        if (self._contract(product, spot).last_trading_day or day) < day:
            spot = add_months(spot, 1)
        contracts = (self._contract(product, month) for month in product.months(spot))
        return {contract.symbol: contract for contract in contracts}

    def _work_out_listed(self, day: date) -> tuple[Contract, ...]:
        return tuple(c for code in self.products for c in self._months(code, day).values())

    def _hours(self, contract: Contract, today: TradingDay) -> TradingDay:
        is_last = contract.last_trading_day == today.day
        return today.ending(self._end(contract)) if is_last else today

    def _end(self, contract: Contract) -> datetime:
        assert contract.last_trading_day is not None
        close = self.products[contract.product].last_close
        return datetime.combine(contract.last_trading_day, close, self.zone)
