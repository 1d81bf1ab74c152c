"""JGB futures and their options as a Venue, an OptionsVenue and an AfterTradeVenue."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from types import MappingProxyType
from typing import Any

from terminal.core.contracts import Contract, Leg, OptionKind
from terminal.core.ledger import Ledger
from terminal.core.market import MarketState, Phase, Session, Terms
from terminal.core.orders import Duration, Fill, Order, OrderRequest
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.venues.aftertrade import Deadlines, NetOptions
from terminal.venues.days import Holidays
from terminal.venues.jpx import reporting, rules, symbols
from terminal.venues.jpx.calendar import AFTERNOON, SESSIONS, TOKYO, Calendar
from terminal.venues.jpx.clearing import JpxClearing
from terminal.venues.jpx.listing import Listing, last_day, month_of
from terminal.venues.options.model import DAYS_A_YEAR, Option
from terminal.venues.options.scan import Outcome
from terminal.venues.options.venue import Premium
from terminal.venues.traits import Flaw
from terminal.venues.venue import Appointment, Matching, Offer, Valuation

_EXPIRED = Session(phase=Phase.CLOSED, trading_day=None, until=None, opens_at=None)
_REMEMBERED = 4096  # symbols: anyone can make up more


class Jpx:
    zone = TOKYO
    matching = Matching.AUCTION
    session_names = SESSIONS
    exercise_rules = MappingProxyType(
        {
            "instruction": "JGB Options Rule 55",
            "suspension": "JGB Options Rule 31",
            "assignment": "JGB Options Rule 42",
            "premium": "JGB Options Rule 61",
            "default": "JGB Options Rule 62",
        }
    )

    after_trade_rules = MappingProxyType(
        {
            "confirmation": "JGB Options Rule 17.2",
            "cancellation": "JGB Options Rules 13-2, 64-2",
            "correction": "JGB Options Rule 29",
            "give-up": "JGB Options Rules 33, 34",
            "give-up-time": "JGB Options Rule 53-2.2",
            "take-up": "JGB Options Rule 35",
            "agreement": "JGB Options Rule 51-2",
            "effect": "JGB Options Rules 53.3, 53-5",
            "positions": "JGB Options Rule 40",
            "monthly": "JGB Options Rule 41",
        }
    )

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.code: str = data["code"]
        self.name: str = data["name"]
        self.edition: str = data["edition"]
        self.calendar = Calendar(data)
        self._listing = Listing(data, self.calendar)
        self._limits = {kind: Decimal(data[kind]["price_limit"]) for kind in ("futures", "options")}
        self._rate = float(data["options"]["interest"])
        self._find = lru_cache(_REMEMBERED)(self._parse)
        self._span = lru_cache(_REMEMBERED)(self._first_and_last)
        self.clearing = JpxClearing(data, self._find, self.chain, self.calendar)

    def contracts(self, at: datetime) -> Sequence[Contract]:
        return self._listing.contracts(at)

    def contract(self, symbol: str) -> Contract | None:
        return self._find(symbol)

    def session(self, contract: Contract, at: datetime) -> Session:
        first, last = self._span(contract.symbol)
        if at >= last or first >= last:
            return _EXPIRED
        session = self.calendar.session(max(at, first))
        if at < first:
            return Session(
                phase=Phase.CLOSED,
                trading_day=None,
                until=first,
                opens_at=session.opens_at,
                name=session.name,
            )
        return session

    def agenda(self, after: datetime) -> Iterator[Appointment]:
        return self.calendar.agenda(after)

    def offer(self, market: MarketState) -> Offer:
        return rules.offer(market)

    def check(self, order: OrderRequest, market: MarketState) -> Iterator[Violation]:
        contract, (first, _) = market.contract, self._span(market.contract.symbol)
        if market.at < first:
            text = Message(
                "{symbol} is not listed until {time}. Choose a listed month.",
                symbol=contract.symbol,
                time=first,
            )
            yield Violation(Code.SYMBOL, "symbol", "JGB Options Rule 5", text)
        else:
            yield from rules.check(self._listing, order, market)

    def as_entered(self, order: OrderRequest) -> OrderRequest:
        return order

    def expiry(self, order: OrderRequest, market: MarketState) -> datetime:
        _, last = self._span(market.contract.symbol)
        if order.duration in (Duration.GTC, Duration.GTD):
            return min(order.until or last, last)
        sittings = self.calendar.sittings(self.calendar.trading_day(market.at))
        return sittings.get(order.session or AFTERNOON, sittings[AFTERNOON]).close

    def can_reduce(self, order: Order) -> bool:
        return True

    def delivers(self, contract: Contract) -> bool:
        return contract.underlying is None

    def calendars_of(self, contract: Contract) -> Iterable[Holidays]:
        return [self.calendar.holidays]

    def flaws(self) -> Iterable[Flaw]:
        return [*self.calendar.flaws(), *self._listing.flaws()]

    def series(self, chain: Contract, kind: OptionKind, strike: Decimal) -> Contract:
        return self._listing.series(self.chain(chain), kind, strike)

    def chain(self, series: Contract) -> Contract:
        return self._listing.chain(series.product, month_of(series))

    def strategy(self, legs: Iterable[Leg]) -> Contract | Violation:
        return symbols.strategy(self._listing, legs)

    def read(self, text: str) -> Contract | None:
        series = symbols.read_series(self._listing, text)
        return series or symbols.parse_strategy(self._listing, text)

    def strikes(
        self, chain: Contract, price: Decimal, at: datetime, listed: Sequence[Decimal] = ()
    ) -> tuple[Decimal, ...]:
        return self._listing.strikes(chain, price, at, listed)

    def price_limits(self, contract: Contract, price: Decimal) -> tuple[Decimal, Decimal]:
        limit = self._limits["options" if contract.option else "futures"]
        low = max(contract.tick, contract.round_up(price - limit))
        return low, contract.round_down(price + limit)

    def halted(self, contract: Contract, published: Mapping[str, Terms]) -> bool:
        return rules.halted(contract, published)

    def exercise_deadline(self, contract: Contract, at: datetime) -> datetime | Violation:
        today, (first, _) = at.astimezone(TOKYO).date(), self._span(contract.symbol)
        deadline = self.calendar.exercise_ends(today)
        if not first <= at < self.expires_at(contract):
            text = Message(
                "{symbol} can be exercised from {first} until {last}.",
                symbol=contract.symbol,
                first=first,
                last=self.expires_at(contract),
            )
            return Violation(Code.SESSION, "symbol", "JGB Options Rules 30, 32", text)
        if at >= deadline or not self.calendar.holidays.is_open(today):
            text = Message(
                "Exercise instructions are taken on business days until {time}. Give it on {day}.",
                time=f"{deadline:%H:%M %Z}",
                day=self.calendar.shift(today, 1),
            )
            return Violation(Code.SESSION, "symbol", "JGB Options Rules 8.3, 55.1", text)
        return deadline

    def expires_at(self, contract: Contract) -> datetime:
        return self.calendar.exercise_ends(last_day(contract))

    def model(self, series: Contract, at: datetime) -> Option:
        if series.option is None or series.strike is None:
            raise ValueError(f"{series.symbol} is not an option series")
        years = (self._span(series.symbol)[1] - at) / timedelta(days=DAYS_A_YEAR)
        return Option(series.option, float(series.strike), max(years, 0.0), self._rate)

    def premiums(self, ledger: Ledger) -> list[Premium]:
        return self.clearing.premiums(ledger)

    def scan(self, ledger: Ledger, product: str, valuation: Valuation) -> list[Outcome]:
        return self.clearing.scan(ledger, product, valuation)

    def deadlines(self, fill: Fill) -> Deadlines:
        series = self._find(fill.symbol)
        if series is None:
            raise KeyError(fill.symbol)
        times = self.calendar.after_trade_ends(fill.day)
        return Deadlines(*(min(at, self.expires_at(series)) for at in times))

    def trading_day(self, at: datetime) -> date:
        return self.calendar.trading_day(at)

    def last_close(self, at: datetime) -> datetime:
        return self.calendar.day_ends(self.calendar.shift(self.trading_day(at), -1))

    def restate(
        self,
        ledger: Ledger,
        series: Contract,
        old: Fill | None,
        new: Fill | None,
        valuation: Valuation,
    ) -> bool:
        return self.clearing.restate(ledger, series, old, new, valuation)

    def net_options(
        self, ledgers: Iterable[Ledger], at: datetime, at_close: bool = False
    ) -> list[NetOptions]:
        listed = self.contracts(self.last_close(at) - timedelta.resolution if at_close else at)
        return list(reporting.net_options(self._listing, listed, ledgers, at_close))

    def _parse(self, symbol: str) -> Contract | None:
        contract = self._listing.parse(symbol) or symbols.parse_strategy(self._listing, symbol)
        return contract if contract and contract.symbol == symbol else None

    def _first_and_last(self, symbol: str) -> tuple[datetime, datetime]:
        """When orders are first taken, and matching ends. A strategy trades while its legs do."""
        contract = self._find(symbol)
        if contract is None:
            raise KeyError(symbol)
        last = self.calendar.sittings(last_day(contract))[AFTERNOON].close
        if contract.legs:
            return max(self._span(leg.symbol)[0] for leg in contract.legs), last
        return self._listing.life(contract)[0], last
