"""Requests for quotes, and the listing of strategies: the messages, and what both ends check."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, TypeAlias

from pydantic import Field

from terminal.api.base import Command, Id, Lots
from terminal.api.practice import PracticeCommand
from terminal.core.accounts import Right, User
from terminal.core.events import AccountEvent, Event
from terminal.core.market import Phase
from terminal.core.orders import OrderRequest, OrderType, Side
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.venues.books import Books

RULE = "Requests for quotes"
MOST_OPEN = 10  # for one account: a practice value


class RequestQuote(Command):
    """Asks the market to quote an option or a strategy. Answers come as orders in its book."""

    route = "options/request-quote"
    right = Right.TRADE

    id: Id
    account: Id
    symbol: Id
    quantity: Lots
    side: Side | None = Field(default=None, description="The asker's; none for a two-way price")


class ListStrategy(Command):
    """Opens a strategy's book, so that the market stream carries its implied prices."""

    route = "options/list-strategy"
    right = Right.TRADE

    symbol: Id


class HaltQuoteRequest(PracticeCommand):
    """Stops showing a request, as the exchange may if it finds one inappropriate."""

    route = "practice/halt-quote-request"
    right = Right.SUPERVISE

    reference: Id


@dataclass(frozen=True, kw_only=True)
class QuoteRequested(Event):
    """Told to everyone, so it does not say who asks."""

    kind: Literal["quote-requested"] = "quote-requested"
    reference: str
    symbol: str
    quantity: int
    side: Side | None
    until: datetime


@dataclass(frozen=True, kw_only=True)
class QuoteRequestTaken(AccountEvent):
    """Tells the asker's firm that the request announced next is its own."""

    kind: Literal["quote-request-taken"] = "quote-request-taken"
    id: str
    reference: str
    by: str = ""


@dataclass(frozen=True, kw_only=True)
class QuoteRequestHalted(Event):
    kind: Literal["quote-request-halted"] = "quote-request-halted"
    reference: str


@dataclass(frozen=True, kw_only=True)
class StrategyListed(Event):
    kind: Literal["strategy-listed"] = "strategy-listed"
    symbol: str


RfqEvent: TypeAlias = QuoteRequested | QuoteRequestTaken | QuoteRequestHalted | StrategyListed
COMMANDS = (RequestQuote, ListStrategy, HaltQuoteRequest)


@dataclass(slots=True)
class Rfq:
    asked: QuoteRequested
    taken: QuoteRequestTaken | None  # None where the asker is not known
    halted: bool = False

    def is_open(self, at: datetime) -> bool:
        return not self.halted and at < self.asked.until


class Board:
    """The latest requests, by reference and oldest first, and the checks on a new one."""

    KEPT = 500

    def __init__(self, books: Books) -> None:
        self._books = books
        self.requests: dict[str, Rfq] = {}
        self._taken: dict[str, QuoteRequestTaken] = {}

    def apply(self, event: Event) -> None:
        match event:
            case QuoteRequestTaken():
                self._taken[event.reference] = event
            case QuoteRequested():
                self.requests[event.reference] = Rfq(event, self._taken.pop(event.reference, None))
                if len(self.requests) > self.KEPT:
                    del self.requests[next(iter(self.requests))]
            case QuoteRequestHalted() if event.reference in self.requests:
                self.requests[event.reference].halted = True

    def open(self, at: datetime) -> list[Rfq]:
        return [rfq for rfq in self.requests.values() if rfq.is_open(at)]

    def check(self, command: RequestQuote, user: User, at: datetime) -> Iterator[Violation]:
        books, account = self._books, command.account
        ledger, contract = books.ledgers.get(account), books.venues.find(command.symbol)
        if ledger is None or not user.sees(ledger.account):
            text = Message("You have no account “{account}”.", account=account)
            yield Violation(Code.ACCOUNT, "account", RULE, text)
            return
        if contract is None or not (contract.option or contract.legs):
            text = Message("Quotes are requested for an option series or a strategy. Choose one.")
            yield Violation(Code.SYMBOL, "symbol", RULE, text)
            return
        yield from unfit(books, command.symbol, command.quantity, at)
        if books.venues.session(contract, at).phase is not Phase.OPEN or books.is_halted(contract):
            text = Message("Quotes can be requested only while the market is trading.")
            yield Violation(Code.SESSION, "symbol", RULE, text)
        own = [r.asked.symbol for r in self.open(at) if r.taken and r.taken.account == account]
        if command.symbol in own:
            text = Message("{account} has a request open for this already.", account=account)
            yield Violation(Code.STATE, "symbol", RULE, text)
        elif len(own) >= MOST_OPEN:
            text = Message("An account may have {most} requests open at a time.", most=MOST_OPEN)
            yield Violation(Code.STATE, "symbol", RULE, text)


def unfit(books: Books, symbol: str, lots: int, at: datetime) -> Iterator[Violation]:
    """Why no order of this size could be entered for a known contract, whatever its price."""
    order = OrderRequest(symbol=symbol, side=Side.BUY, quantity=lots, type=OrderType.MARKET)
    market = books.market(books.venues.contract(symbol), at, "")
    found = books.venues[symbol].check(order, market)
    return (violation for violation in found if violation.code in (Code.SYMBOL, Code.QUANTITY))
